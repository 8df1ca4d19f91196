import type { Box } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import { clamp } from '../../core/vector.js';
import type { Propagator } from '../../safe/propagator.js';
import { copyInto, copyOf, fractionality, whole } from '../box.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import { startFrom, type Relaxation, type Solved } from '../tree/relaxation.js';

export const NEARLY_WHOLE = 1e-3;
/** A node is promising if at most this share of the integer variables and sets is fractional or violated. */
const FEW_FRACTIONAL = 0.1;

/** Looks for solutions near the fractional ones of the nodes, as `mip_rounding` says. */
export class Rounding {
  private readonly work: Box;
  /**
   * Each failure lengthens the wait for the next try, so that rounding takes an ever smaller share if it finds nothing.
   */
  private misses = 0;
  private wait = 0;

  constructor(
    private readonly state: SearchState,
    private readonly fixed: FixedSubproblems,
    private readonly propagator: Propagator,
    private readonly relaxation: Relaxation,
    box: Box,
  ) {
    this.work = copyOf(box);
  }

  *attempt(relaxed: Solved, box: Box, fractionalCount: number): Task<void> {
    const { state } = this;
    const rule = state.settings.mip_rounding;
    if (rule === 'none' || (rule !== 'nlp_always' && this.wait-- > 0)) return;
    const before = state.objective;
    const choices = state.integers.length + state.sets.size;
    copyInto(this.work, box);
    const { rounded, consistent } = fixAndPropagate(relaxed.point.x, state.integers, this.work, this.propagator);
    if (consistent) state.incumbents.offerValues(rounded, 'rounding');
    const promising = consistent && (before === Infinity || fractionalCount <= FEW_FRACTIONAL * choices);
    const solves = rule === 'nlp_always' || (rule !== 'heur_only' && promising && (yield* this.passesLp(relaxed)));
    if (solves) yield* this.fixed.solve(rounded, 'rounding', this.work);
    this.misses = state.objective < before ? 0 : this.misses + 1;
    this.wait = this.misses;
  }

  /** Where the relaxation is an LP, it rules out most roundings for a fraction of what their subproblems cost. */
  private *passesLp(relaxed: Solved): Task<boolean> {
    if (!this.relaxation.tableau) return true;
    const { bound } = yield* this.relaxation.trial(this.work, startFrom(relaxed), Infinity);
    return bound < this.state.cutoff;
  }
}

/**
 * Fix and propagate: fixes each integer variable in `box` at the nearest value that the linear rows still allow. The
 * whole ones go first, then the others by falling fractional part. The point is not `consistent` if propagation found
 * the rows infeasible.
 */
export function fixAndPropagate(
  x: Float64Array,
  integers: readonly number[],
  box: Box,
  propagator: Propagator,
): { rounded: Float64Array; consistent: boolean } {
  const fix = (j: number): void => void (box.lower[j] = box.upper[j] = clamp(whole(x[j]), box.lower[j], box.upper[j]));
  const free = integers.filter((j) => box.lower[j] < box.upper[j]);
  const settled = free.filter((j) => fractionality(x[j]) < NEARLY_WHOLE);
  settled.forEach(fix);
  let consistent = propagator.run(box, settled);
  const open = free.filter((j) => box.lower[j] < box.upper[j]);
  for (const j of open.sort((a, b) => x[b] - Math.floor(x[b]) - (x[a] - Math.floor(x[a])))) {
    if (box.lower[j] === box.upper[j]) continue;
    fix(j);
    consistent &&= propagator.run(box, [j]);
  }
  return { rounded: x.map((value, j) => clamp(value, box.lower[j], box.upper[j])), consistent };
}
