import { type FlatSum, Flattener } from '../../graph/flatten.js';
import { Kind, type NodeAnalysis } from '../../graph/node-analysis.js';
import { Ranges } from '../../graph/ranges.js';

/** Relative differences below this are rounding in the model's own coefficients. */
export const RELATIVE_ERROR = 1e-12;
/** The work limit of the structural rules: so many steps for each node of the graph, and a constant more. */
const WORK_PER_NODE = 30;
const WORK_BESIDES = 2e7;
const WORK_BETWEEN_LOOKS = 1e5;

/** What is known of the nodes so far, for the rules to read. */
export class Facts {
  readonly ranges: Ranges;
  readonly curvature: Uint8Array;
  /**
   * A p ≥ 1 for which the node is nonnegative and its p-th root convex, Infinity if its logarithm is convex, or else 0.
   * Sums keep the least p of their parts, as p-norms show; this is what proves norms and log-sum-exp.
   */
  readonly order: Float64Array;
  private readonly flattener: Flattener;
  private spent = 0;
  private nextLook = WORK_BETWEEN_LOOKS;

  constructor(
    readonly analysis: NodeAnalysis,
    lower: Float64Array,
    upper: Float64Array,
    /** Once this is true, the costly rules prove nothing more. */
    readonly stop: () => boolean,
  ) {
    this.ranges = new Ranges(analysis, lower, upper);
    this.curvature = new Uint8Array(analysis.kind.length);
    this.order = new Float64Array(analysis.kind.length);
    this.flattener = new Flattener(analysis);
  }

  /** Whether the work limit allows this many steps, which are then charged. */
  afford(steps: number): boolean {
    if (this.spent + this.flattener.work + steps > WORK_BESIDES + WORK_PER_NODE * this.order.length) return false;
    this.spent += steps;
    if (this.spent < this.nextLook) return true;
    if (this.stop()) this.spent = Infinity;
    this.nextLook = this.spent + WORK_BETWEEN_LOOKS;
    return this.spent < Infinity;
  }

  flatten(node: number): FlatSum | undefined {
    return this.afford(0) ? this.flattener.flatten(node) : undefined;
  }

  affine(node: number): FlatSum | undefined {
    const sum = this.analysis.kind[node] <= Kind.Linear ? this.flatten(node) : undefined;
    return sum?.terms.length === 0 ? sum : undefined;
  }
}

/** The factor and the rest with which a = factor·b + rest, if there are such numbers. */
export function ratioOf(a: FlatSum, b: FlatSum): { factor: number; rest: number } | undefined {
  if (a.linear.size !== b.linear.size || b.linear.size === 0) return undefined;
  let factor = 0;
  for (const [variable, coefficient] of b.linear) {
    const ratio = (a.linear.get(variable) ?? NaN) / coefficient;
    factor ||= ratio;
    if (!(Math.abs(ratio - factor) <= RELATIVE_ERROR * Math.abs(factor))) return undefined;
  }
  const rest = a.constant - factor * b.constant;
  return { factor, rest: Math.abs(rest) <= RELATIVE_ERROR * Math.abs(a.constant) ? 0 : rest };
}
