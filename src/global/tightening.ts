// Optimisation-based bound tightening: each column is minimised and maximised over the LP with an objective cutoff
// (Gleixner, Berthold, Müller and Weltge 2017).
import type { Task } from '../core/task.js';
import { copyOf } from '../mip/box.js';
import type { SearchState } from '../mip/state.js';
import { RoundedSum } from '../safe/rounding.js';
import { localCut } from './cuts.js';
import type { EnvelopeRelaxation, NodeBasis } from './relaxation.js';

/** A bound is skipped if an earlier LP solution has come within this share of the range of it. */
const NEAR = 0.01;
const MOST_ITERATIONS = 1000;

interface Tightening {
  /** Undefined if the box has no better solution. */
  readonly start: NodeBasis | undefined;
  /** The sum of the shares that the columns' ranges lost. */
  readonly gain: number;
}

/** Goes through the columns in their order, until the work is spent. */
export function* tightenByLp(
  state: SearchState,
  relaxation: EnvelopeRelaxation,
  from: NodeBasis,
  columns: readonly number[],
  work: number,
): Task<Tightening> {
  const { lp, lifted, propagation } = relaxation;
  const box = copyOf(from.box);
  const { lower, upper } = box;
  const lastWork = relaxation.work + work;
  // At 2k and 2k + 1, the least and the greatest value that column k has been seen to take.
  const seen = Float64Array.from({ length: 2 * columns.length }, (_, end) => from.x[columns[end >> 1]]);
  let isEmpty = false;
  let gain = 0;
  relaxation.borrow(from);
  const most = RoundedSum.of(state.ceiling, -lifted.objective.constant).high;
  const ceiling = localCut({ ...lifted.objective, lower: -Infinity, upper: most });
  if (most < Infinity && lifted.objective.columns.length > 0) lp.add([ceiling]);
  for (let end = 0; end < seen.length && !isEmpty && relaxation.work < lastWork && !relaxation.mustStop; end++) {
    // All the lower bounds come first, since the solution for one is then near that for the next.
    const [k, side] = end < columns.length ? [end, 1] : [end - columns.length, -1];
    const j = columns[k];
    const width = upper[j] - lower[j];
    const room = side > 0 ? seen[2 * k] - lower[j] : upper[j] - seen[2 * k + 1];
    if (room < Infinity && !(room > NEAR * Math.min(width, 1 + room))) continue;
    lp.setObjective({ constant: 0, columns: [j], values: [side] });
    const isWatched = state.watch?.isIn(box, state.ceiling);
    const status = yield* relaxation.iterate(box, MOST_ITERATIONS, Infinity, Infinity);
    if (isWatched) state.watch!.expectIn(status !== 'infeasible' && box, 'tightening');
    isEmpty = status === 'infeasible';
    if (status !== 'optimal') continue;
    const { x } = lp.point(box);
    columns.forEach((column, place) => {
      seen[2 * place] = Math.min(seen[2 * place], x[column]);
      seen[2 * place + 1] = Math.max(seen[2 * place + 1], x[column]);
    });
    const before = side > 0 ? lower[j] : -upper[j];
    const limit = lp.bound;
    if (!(limit > before + NEAR * Math.min(width, 1 + Math.abs(limit)))) continue;
    gain += width < Infinity ? (limit - before) / width : Number(before === -Infinity);
    isEmpty =
      !propagation.restrict(box, j, side > 0 ? limit : -Infinity, side > 0 ? Infinity : -limit) ||
      !propagation.runBelow(box, state.ceiling, [j]);
    if (isWatched) state.watch!.expectIn(!isEmpty && box, 'tightening');
  }
  lp.setObjective(lifted.objective);
  return { start: isEmpty ? undefined : { ...from, box }, gain };
}
