import { lazy, lazyPattern } from '../core/lazy.js';
import { Degree, type Problem } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import type { Graph } from '../graph/graph.js';
import { analyseNodes, Kind, ParametricNodes } from '../graph/node-analysis.js';
import { orInJavaScript, pooledSpace, spaceFor } from '../wasm/loops.js';
import { Space } from '../wasm/space.js';
import { ChainedHessian } from './chained-hessian.js';
import { expansionOf, growingRows } from './expansion.js';
import { FirstDerivatives } from './first-derivatives.js';
import { HessianProduct } from './hessian-product.js';
import { LiftedFunctions } from './lifted.js';
import { Terms } from './terms.js';

/** So many of a model's nodes and coefficients count as one variable, in deciding whether its passes are long. */
const PARTS_PER_ITEM = 8;
/**
 * The memory to reserve, in numbers, for compiling, presolve and one method: for each node or coefficient, and for each
 * variable or row.
 */
const ROOM = { part: 12, item: 120 };

/** With more constants than this for each node, the model is mostly matrix data. */
const DATA_PER_NODE = 2;
/** A model that takes more numbers than this has a memory of its own. */
const MOST_POOLED = 2e6;

/** A Jacobian that shared sums make this large, and so many times larger, is planned only if it is read. */
const DEFERRED = { entries: 50_000, growth: 4 };
/** The square of a sum of so many variables has a dense block that is worth a look. */
const LONG_SUM = 100;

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
 * A model whose solve `isRepeated` is worth turning into WebAssembly, however small it is.
 */
export function compile(model: AlgebraicModel, isRepeated = false): CompiledProblem {
  const { lifted, objectiveDegree, rowDegree } = lift(model, isRepeated);
  const parametric = lazy(() => new ParametricNodes(model));
  const { n, intermediates, point } = lifted;
  const m = rowDegree.length;
  const rows = point.subarray(n + intermediates, n + intermediates + m);
  const first = lazy(() => new FirstDerivatives(lifted));
  const expansion = expansionOf(lifted);
  const isDeferred = expansion.jacobian > Math.max(DEFERRED.entries, DEFERRED.growth * lifted.jacobian.column.length);
  const growing = growingRows(lifted);
  const chain = lazy(() => new ChainedHessian(lifted));
  const product = lazy(() => new HessianProduct(lifted));

  // A QP's Hessian is the same at every point, which is worth knowing where it takes the chain rule.
  const isQp = objectiveDegree === Degree.Quadratic && rowDegree.every((degree) => degree === Degree.Linear);
  let latest: { weight: number; version: number } | undefined;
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
    cones: model.cones,
    isPiecewise: lifted.isPiecewise,
    space: lifted.space.isPooled ? undefined : lifted.space,
    longSums: isDeferred || expansion.longest >= LONG_SUM || growing ? { growingRows: growing } : undefined,
    deferredEntries: isDeferred ? expansion.jacobian : undefined,
    jacobianPattern: isDeferred ? lazyPattern(() => first().pattern) : first().pattern,
    hessianPattern: lazyPattern(() => (intermediates > 0 ? chain().pattern : lifted.hessianPattern())),
    values: (x, c) => {
      lifted.evaluate(x);
      c.set(rows);
      return point[n + intermediates + m];
    },
    derivatives: (x, gradient, jacobian) => first().evaluate(x, gradient, jacobian),
    hessian: (x, weight, lambda, entries) => {
      if (isQp && latest?.weight === weight && latest.version === lifted.curvatureVersion)
        return entries.set(chain().entries);
      lifted.weigh(x, weight, lambda);
      if (intermediates === 0) return lifted.hessian(entries);
      chain().evaluate(entries);
      if (isQp) latest = { weight, version: lifted.curvatureVersion };
    },
    hessianProduct: (x, weight, lambda, v, out) => {
      lifted.weigh(x, weight, lambda);
      product().multiply(v, out);
    },
    refreshParameters: () => lifted.setParametricValues(parametric().evaluate()),
  };
}

/** A function of its own, so that no closure keeps the arrays that only compilation needs. */
function lift(
  model: AlgebraicModel,
  isRepeated: boolean,
): { lifted: LiftedFunctions; objectiveDegree: Degree; rowDegree: Uint8Array } {
  const { graph, lower, rowLinear, rowNode } = model;
  const parts = graph.op.length + graph.lists.length + rowLinear.column.length;
  const items = lower.length + rowNode.length;
  const numbers = ROOM.part * parts + ROOM.item * items;
  const length = Math.max(lower.length, rowNode.length, parts / PARTS_PER_ITEM);
  const space = isRepeated && numbers < MOST_POOLED ? pooledSpace(numbers) : spaceFor(length, numbers);
  const rowDegree = space.flags(rowNode.length);
  // Compiled passes would each copy a dense matrix in, which takes longer than JavaScript's few tight loops over it.
  const isMostlyData = graph.constants.length > DATA_PER_NODE * graph.op.length;
  return (isMostlyData ? Space.NONE : space).during((scratch) => {
    const own = { ...model, graph: graphIn(scratch, graph) };
    const analysis = analyseNodes(own.graph, model.parameters, false, scratch);
    writeDegrees(analysis.kind, rowNode, rowDegree);
    const lifted = new LiftedFunctions(
      orInJavaScript(() => new Terms(own, analysis, space, scratch)),
      model,
    );
    return { lifted, objectiveDegree: degreeOf(analysis.kind, model.objectiveNode), rowDegree };
  });
}

/** Several passes read the nodes, and would each copy them. */
function graphIn(space: Space, graph: Graph): Graph {
  return { ...graph, op: space.adopt(graph.op), first: space.adopt(graph.first), second: space.adopt(graph.second) };
}

/** @compiled if resident(out) */
function writeDegrees(kind: Uint8Array, nodes: Int32Array, out: Uint8Array): void {
  for (let i = 0; i < out.length; i++) out[i] = degreeOf(kind, nodes[i]);
}

function degreeOf(kind: Uint8Array, node: number): Degree {
  if (node === NO_NODE || kind[node] <= Kind.Linear) return Degree.Linear;
  return kind[node] === Kind.Quadratic ? Degree.Quadratic : Degree.General;
}
