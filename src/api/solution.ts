import { modelError } from '../core/checks.js';
import type { Refinement } from '../dynamics/refinement.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { type Graph, Op } from '../graph/graph.js';
import { partUnder } from '../graph/subgraph.js';
import { leavesOf, mapLeaves } from '../modelling/collections.js';
import type { Draft } from '../modelling/draft.js';
import {
  checkedExpression,
  checkOwner,
  Constraint,
  type Expression,
  Formula,
  nameOfHandle,
  type Parameter,
  Variable,
} from '../modelling/handles.js';
import type { Relation } from '../modelling/relations.js';
import type { Rule } from '../modelling/rules.js';
import type { Many, Shaped } from '../modelling/shapes.js';

/** @internal A model with the parameters that it was solved for. */
export interface Solved {
  readonly draft: Draft;
  readonly parameters: Float64Array;
  /** If meshes were refined, a point has more variables than the model, and some formulas stand for others. */
  readonly refinement?: Refinement;
}

/** One point of a search, which is read as a result is. */
export class Solution {
  readonly objective: number;
  /** In the order of `model.variables`. */
  readonly x: Float64Array;
  readonly #solved: Solved;

  /** @internal */
  constructor({ objective, x }: { objective: number; x: Float64Array }, solved: Solved) {
    this.objective = objective;
    this.x = x;
    this.#solved = solved;
  }

  /** The value of a variable or of any expression. */
  value(of: Expression): number;
  value(of: readonly Expression[]): number[];
  /** Arrays and keyed collections give their values in the same shape. */
  value<A extends Many<Expression>>(of: A): Shaped<A, number>;
  value(of: unknown): unknown {
    return valuesAt(this.x, this.#solved, of);
  }
}

/** Sees each candidate that meets the model, and returns constraints that it breaks, or nothing to accept it. */
export type LazyConstraints = (candidate: Solution) => Many<Relation | Rule> | undefined | void;

/** @internal */
export function valuesAt(
  x: Float64Array,
  solved: Solved,
  of: unknown,
  valueOfRow?: (row: Constraint) => number,
): unknown {
  const isCompound = (item: unknown): item is Formula => item instanceof Formula && !(item instanceof Variable);
  const own = solved.refinement ? x.subarray(0, solved.refinement.size) : x;
  let valueOf: ((formula: Formula) => number) | undefined;
  return mapLeaves(of, (item: unknown) => {
    if (item instanceof Variable) return x[indexIn(solved.draft, item, own)];
    if (item instanceof Constraint && valueOfRow) return valueOfRow(item);
    const expression = checkedExpression(item, 'The argument of value');
    if (typeof expression === 'number') return expression;
    return (valueOf ??= evaluate(leavesOf(of).filter(isCompound), x, solved))(expression);
  });
}

/** @internal The handle's place among the values of a solve. */
export function indexIn(draft: Draft, handle: Variable | Parameter, values: Float64Array): number {
  checkOwner(draft, handle);
  if (handle.index < values.length) return handle.index;
  throw modelError(`This result has no ${nameOfHandle(handle)}, which was added after the solve.`);
}

/** Works out all the formulas at once, as they may share much. */
function evaluate(formulas: readonly Formula[], x: Float64Array, solved: Solved): (formula: Formula) => number {
  for (const formula of formulas) checkOwner(solved.draft, formula);
  const { graph, placeOf } = graphOf(
    formulas.map(({ node }) => node),
    x,
    solved,
  );
  const values = evaluateGraph(graph, x, solved.parameters);
  return ({ node }) => values[placeOf(node)];
}

/** @internal What some nodes of the draft are, as functions of a point of the solve. */
export function graphOf(
  roots: readonly number[],
  x: Float64Array,
  { draft, parameters, refinement }: Solved,
): { graph: Graph; placeOf: (node: number) => number } {
  const part = partUnder(draft.graph.view(), roots);
  const { op, first } = part.graph;
  const isNew = (kind: number, node: number): boolean =>
    (kind === Op.Variable && first[node] >= (refinement?.size ?? x.length)) ||
    (kind === Op.Parameter && first[node] >= parameters.length);
  if (op.some(isNew)) throw modelError('The formula uses a variable or parameter added after the solve.');
  return refinement?.restate(roots) ?? part;
}
