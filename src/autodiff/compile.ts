import { lazy, lazyPattern } from '../core/lazy.js';
import { spaceFor } from '../core/loops.js';
import { Degree, type Problem } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { analyseNodes, Kind } from '../graph/node-analysis.js';
import { ChainedHessian } from './chained-hessian.js';
import { FirstDerivatives } from './first-derivatives.js';
import { HessianProduct } from './hessian-product.js';
import { LiftedFunctions } from './lifted.js';
import { Terms } from './terms.js';

/** Of a model's nodes, coefficients, variables and rows: how many make one element of a pass, and the numbers kept for each. */
const ITEMS_PER_ELEMENT = 8;
const ROOM_PER_ITEM = 16;

export interface CompiledProblem extends Problem {
  readonly hessianPattern: SparsePattern;
  readonly hessian: NonNullable<Problem['hessian']>;
  readonly hessianProduct: NonNullable<Problem['hessianProduct']>;
  /** Call after rewriting `model.parameters`. Patterns and degrees hold for all parameter values. */
  readonly refreshParameters: () => void;
}

/**
 * The model as a Problem with exact derivatives; the two share their bound arrays.
 * The Hessian is planned when `hessianPattern`'s fields are first read, so a solve that needs none never pays for it.
 */
export function compile(model: AlgebraicModel): CompiledProblem {
  const { lifted, objectiveDegree, rowDegree } = lift(model);
  const { n, intermediates, point } = lifted;
  const m = rowDegree.length;
  const rows = point.subarray(n + intermediates, n + intermediates + m);
  const first = new FirstDerivatives(lifted);
  const chain = lazy(() => new ChainedHessian(lifted));
  const product = lazy(() => new HessianProduct(lifted));

  return {
    n,
    m,
    lower: model.lower,
    upper: model.upper,
    rowLower: model.rowLower,
    rowUpper: model.rowUpper,
    integer: model.integer,
    complements: model.complements,
    maximize: model.maximize,
    scalingFactors: model.scalingFactors,
    objectiveDegree,
    rowDegree,
    jacobianPattern: first.pattern,
    hessianPattern: lazyPattern(() => (intermediates > 0 ? chain().pattern : lifted.hessianPattern())),
    values: (x, c) => {
      lifted.evaluate(x);
      c.set(rows);
      return point[n + intermediates + m];
    },
    derivatives: (x, gradient, jacobian) => first.evaluate(x, gradient, jacobian),
    hessian: (x, weight, lambda, entries) => {
      lifted.weigh(x, weight, lambda);
      if (intermediates > 0) chain().evaluate(entries);
      else lifted.hessian(entries);
    },
    hessianProduct: (x, weight, lambda, v, out) => {
      lifted.weigh(x, weight, lambda);
      product().multiply(v, out);
    },
    refreshParameters: () => lifted.setParametricValues(analyseNodes(model.graph, model.parameters)),
  };
}

/** A function of its own, so that no closure keeps the arrays that only compilation needs. */
function lift(model: AlgebraicModel): { lifted: LiftedFunctions; objectiveDegree: Degree; rowDegree: Uint8Array } {
  const { graph, lower, rowLinear, rowNode } = model;
  const items = graph.op.length + graph.lists.length + rowLinear.column.length + lower.length + rowNode.length;
  const space = spaceFor(items / ITEMS_PER_ELEMENT, ROOM_PER_ITEM * items);
  const analysis = analyseNodes(model.graph, model.parameters);
  const rowDegree = new Uint8Array(model.rowNode.length);
  for (let i = 0; i < rowDegree.length; i++) rowDegree[i] = degreeOf(analysis.kind, model.rowNode[i]);
  const lifted = new LiftedFunctions(new Terms(model, analysis, space));
  return { lifted, objectiveDegree: degreeOf(analysis.kind, model.objectiveNode), rowDegree };
}

function degreeOf(kind: Uint8Array, node: number): Degree {
  if (node === NO_NODE || kind[node] <= Kind.Linear) return Degree.Linear;
  return kind[node] === Kind.Quadratic ? Degree.Quadratic : Degree.General;
}
