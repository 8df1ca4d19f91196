// A long linear sum is written out wherever it is used: in each row that shares it, and as a dense block of the Hessian
// where it is the argument of a curve. A variable and an equation for it keep both matrices sparse.
import type { Problem } from '../core/problem.js';
import { addTransposed } from '../core/sparse.js';
import { withAddedRows, type AddedRow } from '../graph/added-rows.js';
import { type AlgebraicModel, NO_NODE, rowName, variableName } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { GraphBuilder, Op, operand, operandCount, type Graph } from '../graph/graph.js';
import { analyseNodes, countUses, isCombination, Kind, type NodeAnalysis } from '../graph/node-analysis.js';
import { copyNode } from '../graph/subgraph.js';
import { withSharedRows } from './growing-rows.js';

interface NamedSums {
  /** Its leading variables and rows are the user's. Then each sum has a variable, and a row that holds only earlier sums. */
  readonly model: AlgebraicModel;
  readonly sums: number;
  /** The point with each new variable at the value that its sum has `at` another, or at x itself. */
  forward(x: Float64Array, at?: Float64Array): Float64Array;
  /** About how many entries the derivatives of the original have. */
  readonly entries: number;
}

/** A sum goes by the name of the first function that uses it. */
export const SUM_IN = 'a sum in ';

/** A sum of fewer variables is cheaper to repeat than to link. */
const LONG = 8;
/** The rewriting pays if it saves so many entries, and leaves at most this share of them. */
const PAYS = { entries: 50_000, share: 0.25 };

/**
 * Undefined unless it pays. A new variable has no bounds, so a solve that `needsRanges` of its functions' arguments keeps
 * those as they are.
 */
export function withNamedSums(
  given: AlgebraicModel,
  { longSums }: Problem,
  formsHessian: boolean,
  needsRanges: boolean,
): NamedSums | undefined {
  const model = longSums?.growingRows ? withSharedRows(given, longSums.growingRows) : given;
  const analysis = analyseNodes(model.graph, model.parameters);
  const uses = countUses(model);
  const roles = rolesOf(model, analysis, uses);
  const extents = extentsOf(model.graph, uses);
  const countWith = (names: (node: number) => boolean): Count => {
    const isFree = (node: number): boolean => analysis.kind[node] === Kind.Linear && !(needsRanges && roles[node]);
    return count(model, extents, roles, formsHessian, (node) => isFree(node) && names(node));
  };
  const stated = countWith(() => false);
  if (stated.entries < PAYS.entries) return undefined;
  const best = [
    countWith((node) => uses[node] > 1),
    countWith((node) => (roles[node] & Role.Curved) > 0),
    countWith((node) => uses[node] > 1 || (roles[node] & Role.Curved) > 0),
  ].reduce((first, second) => (second.entries < first.entries ? second : first));
  if (best.entries > Math.min(stated.entries - PAYS.entries, PAYS.share * stated.entries)) return undefined;
  const { sums } = best;
  function forward(x: Float64Array, at = x): Float64Array {
    const values = evaluateGraph(model.graph, at, model.parameters);
    return extended(x, sums.length).map((value, j) => (j < x.length ? value : values[sums[j - x.length]]));
  }
  return { model: rewritten(model, uses, sums), sums: sums.length, entries: stated.entries, forward };
}

export function extended(head: ArrayLike<number>, more: number, value = 0): Float64Array {
  const whole = new Float64Array(head.length + more).fill(value);
  whole.set(head);
  return whole;
}

/**
 * The multipliers of the user's rows, and after them those that make the Lagrangian stationary in each sum's variable: the
 * chain rule, from the last sum back. It overwrites the objective's `gradient`.
 */
export function withSumMultipliers(
  { n, m, jacobianPattern }: Problem,
  gradient: Float64Array,
  jacobian: Float64Array,
  given: Float64Array,
): Float64Array {
  const { start, column } = jacobianPattern;
  const lambda = extended(given, m - given.length);
  addTransposed(jacobianPattern, jacobian, lambda, gradient);
  for (let i = m - 1; i >= given.length; i--) {
    lambda[i] = Number.isFinite(gradient[n - m + i]) ? gradient[n - m + i] : 0;
    for (let k = start[i]; k < start[i + 1]; k++) gradient[column[k]] += lambda[i] * jacobian[k];
  }
  return lambda;
}

const enum Role {
  /** The argument of a smooth function or a product. */
  Curved = 1,
  /** A piece of a kink, which becomes a row. */
  Piece = 2,
  /** Any part of one of those, or of a row that an indicator switches. */
  Ranged = 4,
}

/** The `Role`s of each linear node. */
function rolesOf(model: AlgebraicModel, analysis: NodeAnalysis, uses: Uint8Array): Uint8Array {
  const { graph, kind } = analysis;
  const roles = new Uint8Array(uses.length);
  for (const each of model.disjunctions ?? [])
    if ('row' in each && model.rowNode[each.row] !== NO_NODE) roles[model.rowNode[each.row]] = Role.Ranged;
  for (let node = uses.length - 1; node >= 0; node--) {
    if (uses[node] === 0) continue;
    const isKink = graph.op[node] === Op.Abs || graph.op[node] === Op.Max || graph.op[node] === Op.Min;
    const isPlain = kind[node] <= Kind.Linear || isCombination(analysis, node);
    const role = isPlain ? roles[node] & Role.Ranged : Role.Ranged | (isKink ? Role.Piece : Role.Curved);
    for (let k = role && operandCount(graph, node); k > 0; k--) {
      const part = operand(graph, node, k - 1);
      roles[part] |= kind[part] === Kind.Linear ? role : Role.Ranged;
    }
  }
  return roles;
}

interface Count {
  readonly sums: number[];
  /** Of the Jacobian, and of the Hessian's blocks that come from linear arguments. */
  readonly entries: number;
}

/** Under each node, at most how many variables there are, and the first and the last of them. */
interface Extents {
  readonly length: Float64Array;
  readonly first: Float64Array;
  readonly last: Float64Array;
  /** Whether it has a long operand. If not, as in a row of a matrix product, no rewriting changes its length. */
  readonly isNested: Uint8Array;
}

function extentsOf(graph: Graph, uses: Uint8Array): Extents {
  const [length, first, last] = [0, Infinity, -Infinity].map((fill) => new Float64Array(uses.length).fill(fill));
  const isNested = new Uint8Array(uses.length);
  for (let node = 0; node < uses.length; node++) {
    if (uses[node] === 0) continue;
    let [total, from, to] = [0, Infinity, -Infinity];
    if (graph.op[node] === Op.Variable) [total, from, to] = [1, graph.first[node], graph.first[node]];
    for (let k = 0, operands = operandCount(graph, node); k < operands; k++) {
      const part = operand(graph, node, k);
      total += length[part];
      if (first[part] < from) from = first[part];
      if (last[part] > to) to = last[part];
      if (length[part] >= LONG) isNested[node] = 1;
    }
    // Operands may overlap, but cannot hold more variables than lie between the first and the last of them.
    length[node] = total && Math.min(total, to - from + 1);
    first[node] = from;
    last[node] = to;
  }
  return { length, first, last, isNested };
}

/** An upper estimate, if each long sum that `names` accepts is a variable. */
function count(
  { graph, rowNode, rowLinear }: AlgebraicModel,
  { length: stated, first, last, isNested }: Extents,
  roles: Uint8Array,
  formsHessian: boolean,
  names: (node: number) => boolean,
): Count {
  const length = stated.slice();
  const sums: number[] = [];
  let [jacobian, blocks, from, to] = [rowLinear.column.length, 0, Infinity, -Infinity];
  for (let node = 0; node < length.length; node++) {
    if (isNested[node]) {
      let total = 0;
      for (let k = operandCount(graph, node); k > 0; k--) total += length[operand(graph, node, k - 1)];
      length[node] = Math.min(total, stated[node]);
    }
    if (length[node] >= LONG && names(node)) {
      sums.push(node);
      jacobian += length[node] + 1;
      length[node] = 1;
    }
    if (roles[node] & Role.Piece) jacobian += length[node];
    if (!(roles[node] & Role.Curved) || !formsHessian) continue;
    blocks += length[node] ** 2 / 2;
    [from, to] = [Math.min(from, first[node]), Math.max(to, last[node])];
  }
  for (const node of rowNode) if (node !== NO_NODE) jacobian += length[node];
  return { sums, entries: jacobian + Math.min(blocks, (to - from + 1 + sums.length) ** 2 / 2) };
}

/** For each node the first row that uses it, or the number of rows. */
function firstUsers(graph: Graph, rowNode: Int32Array): Int32Array {
  const users = new Int32Array(graph.op.length).fill(rowNode.length);
  rowNode.forEach((node, i) => node !== NO_NODE && (users[node] = Math.min(users[node], i)));
  for (let node = users.length - 1; node >= 0; node--) {
    for (let k = 0, operands = operandCount(graph, node); k < operands; k++) {
      const part = operand(graph, node, k);
      users[part] = Math.min(users[part], users[node]);
    }
  }
  return users;
}

function rewritten(model: AlgebraicModel, uses: Uint8Array, sums: readonly number[]): AlgebraicModel {
  const { names, priority, reducedCostStart, scalingFactors: factors, rowNode } = model;
  const graph = new GraphBuilder();
  const places = new Int32Array(model.graph.op.length);
  const placeOf = (node: number): number => (node === NO_NODE ? node : places[node]);
  const users = firstUsers(model.graph, rowNode);
  const rows: AddedRow[] = [];
  for (let node = 0; node < places.length; node++) {
    if (uses[node] === 0) continue;
    const copy = (places[node] = copyNode(model.graph, node, graph, placeOf));
    if (node !== sums[rows.length]) continue;
    places[node] = graph.variable(model.lower.length + rows.length);
    const name = SUM_IN + (users[node] < rowNode.length ? rowName(names, users[node]) : 'the objective');
    rows.push({ name, node: graph.binary(Op.Subtract, copy, places[node]), lower: 0, upper: 0 });
  }
  const padded = (head: ArrayLike<number>, value = 0): Float64Array => extended(head, sums.length, value);
  const variables = Array.from(model.lower, (_, j) => variableName(names, j));
  const wider: AlgebraicModel = {
    ...model,
    lower: padded(model.lower, -Infinity),
    upper: padded(model.upper, Infinity),
    integer: Uint8Array.from(padded(model.integer)),
    start: padded(model.start),
    priority: priority && Int32Array.from(padded(priority)),
    reducedCostStart: reducedCostStart && padded(reducedCostStart),
    objectiveLinear: padded(model.objectiveLinear),
    objectiveNode: placeOf(model.objectiveNode),
    rowNode: rowNode.map(placeOf),
    scalingFactors: factors && { ...factors, variables: factors.variables && padded(factors.variables) },
    parameters: model.parameters.slice(),
    names: { ...names, variables: variables.concat(rows.map(({ name }) => name)) },
  };
  return withAddedRows(wider, graph.view(), rows);
}
