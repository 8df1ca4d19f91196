// Files write a huge number for "no limit", but a model in small units, such as molecules, has real limits of that size.
import { operand, operandCount, Op, type Graph } from '../graph/graph.js';

/** The least that files write for "no limit", less the rounding of a constant or a range that was added to it. */
const HUGE = 1e20 * (1 - 1e-9);
/** How many times the size of its row a limit must be, to be none. A power of ten is more plainly meant so. */
const RATIO = { usual: HUGE, powerOfTen: 1e10 };
const EXPONENTIALS = [Op.Exp, Op.Sinh, Op.Cosh];

type Numbers = number[] | Float64Array;

interface Limited {
  readonly lower: Numbers;
  readonly upper: Numbers;
  readonly rowLower: Numbers;
  readonly rowUpper: Numbers;
  readonly objectiveLinear: Numbers;
  readonly forEachEntry: (visit: (row: number, variable: number, coefficient: number) => void) => void;
  readonly graph: Graph;
  /** Those of a row's nonlinear terms. */
  readonly nodesOf: (row: number) => readonly number[];
}

/**
 * Makes infinite the limits that are huge beside the size of what they limit. That of a variable is the reciprocal of
 * its least coefficient, and that of a row its largest term.
 */
export function liftHugeLimits(model: Limited): void {
  const { lower, upper, rowLower, rowUpper, forEachEntry } = model;
  const sizes = Float64Array.from(model.objectiveLinear, (cost) => (cost ? 1 / Math.abs(cost) : 0));
  forEachEntry((_, j, a) => (sizes[j] = Math.max(sizes[j], a ? 1 / Math.abs(a) : 0)));
  sizes.forEach((size, j) => lift(lower, upper, j, size));

  const rowSizes = new Float64Array(rowLower.length);
  const reach = (j: number): number => Math.max(1, finiteSize(lower[j]), finiteSize(upper[j]));
  forEachEntry((i, j, a) => (rowSizes[i] = Math.max(rowSizes[i], Math.abs(a) * reach(j))));
  const nodeSizes = sizesOfNodes(model.graph);
  rowSizes.forEach((linear, i) => {
    const size = model.nodesOf(i).reduce((largest, node) => Math.max(largest, nodeSizes[node]), linear);
    lift(rowLower, rowUpper, i, size);
  });
}

/** The largest constant under each node. An exponential reaches any limit at a modest argument, so its size is infinite. */
function sizesOfNodes(graph: Graph): Float64Array {
  const { op, first, second, constants } = graph;
  const sizes = new Float64Array(op.length);
  op.forEach((kind, node) => {
    if (kind === Op.Constant) sizes[node] = Math.abs(constants[first[node]]);
    if (EXPONENTIALS.includes(kind) || (kind === Op.Power && op[second[node]] !== Op.Constant)) sizes[node] = Infinity;
    for (let k = 0; k < operandCount(graph, node); k++) {
      sizes[node] = Math.max(sizes[node], sizes[operand(graph, node, k)]);
    }
  });
  return sizes;
}

export function isHuge(limit: number): boolean {
  return Math.abs(limit) >= HUGE && Math.abs(limit) < Infinity;
}

/** A limit that keeps a value away from 0 is always meant, and tells its size. */
function lift(lower: Numbers, upper: Numbers, k: number, size: number): void {
  const least = Math.max(1, size, lower[k], -upper[k]);
  if (isNone(-lower[k], least)) lower[k] = -Infinity;
  if (isNone(upper[k], least)) upper[k] = Infinity;
}

function isNone(limit: number, size: number): boolean {
  if (limit < HUGE) return false;
  const isPowerOfTen = Math.abs(limit / 10 ** Math.round(Math.log10(limit)) - 1) < 1e-9;
  return limit >= size * (isPowerOfTen ? RATIO.powerOfTen : RATIO.usual);
}

function finiteSize(value: number): number {
  return Number.isFinite(value) ? Math.abs(value) : 0;
}
