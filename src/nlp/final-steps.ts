// Plain Newton steps that end a run of any method: to reach an optimum after a stall, and to sharpen one.
import type { Outcome } from '../core/outcome.js';
import { Code } from '../core/status.js';
import type { Judgement } from '../verdict/certificate.js';
import { magnitudeOf, SLACK } from '../verdict/sizes.js';
import type { Verdict } from '../verdict/verdict.js';
import type { Iterate } from './iterate.js';
import type { NewtonProbe } from './newton-probe.js';

/** After a stall: the most steps, and the longest, as a share of a variable's size. */
const FINISH = { steps: 10, longest: 0.1 };
/** Each step doubles the digits, so these take an optimum from two to all. */
const SHARPENING_STEPS = 3;

/** What these steps need of a `Progress`. */
interface Run {
  readonly probe: NewtonProbe;
  readonly verdict: Verdict;
  readonly best: Outcome;
  readonly judgement: Judgement | undefined;
  readonly isAtBest: boolean;
  limit(): Code | undefined;
  probeBest(held?: readonly number[]): Iterate | undefined;
  followProbe(at: Iterate): boolean;
}

/** The best point's optimality error in the user's scale, as a multiple of the tolerance. */
export function roughnessOf({ best, verdict }: Run): number {
  return (
    best.optimalityError / (verdict.tolerance * Math.max(1, Math.abs(best.objective) / verdict.errors.objectiveScale))
  );
}

/**
 * A method often stalls next to an optimum, where its merit function is lost in rounding or its multipliers lag.
 * Newton's steps need neither, and are taken for as long as they are short and shrink. `first` judges the probe's step at `at`.
 */
export function finishByNewton(run: Run, at: Iterate, first: Judgement): void {
  const { probe, verdict } = run;
  let { length } = first;
  for (let k = 0, longest = FINISH.longest / (verdict.tolerance / SLACK); k < FINISH.steps; k++) {
    if (length > longest || run.limit() !== undefined || !run.followProbe(at)) return;
    if (run.best.code === Code.Optimal || !(run.judgement || probe.take(at))) return;
    longest = Math.max(length, 1);
    ({ length } = run.judgement ?? verdict.certify(at, probe.step));
  }
}

/** Where the curvature is huge, even a short step leaves a gradient that is large in the user's scale. The next removes it. */
export function sharpen(run: Run): void {
  const { tolerance, errors } = run.verdict;
  const enough = tolerance * Math.min(1, Math.abs(run.best.objective) / errors.objectiveScale);
  const at = run.best.optimalityError > enough ? run.probeBest() : undefined;
  for (let k = 0; at && k < SHARPENING_STEPS && run.limit() === undefined; k++) {
    if (!run.followProbe(at) || !run.isAtBest || errors.userOptimality <= enough) break;
  }
  if (at) holdStiffest(run, at);
}

/**
 * What is left then comes from rounding a stiff variable, or from multipliers that grow without end. So the stiffest are held,
 * and the others make up for them (Babai 1986). With all held, the multipliers are those of least squares.
 */
function holdStiffest(run: Run, { problem, x }: Iterate): void {
  const isWanted = (): boolean =>
    run.best.code === Code.Optimal && roughnessOf(run) > SLACK && run.limit() === undefined;
  if (!isWanted()) return;
  const stiffness = run.best.step!.curvatures.map((curvature, j) => curvature * magnitudeOf(problem, x, j) ** 2);
  const order = Array.from(stiffness.keys()).sort((a, b) => stiffness[b] - stiffness[a]);
  for (let count = 1; count < 2 * problem.n && isWanted(); count *= 2) {
    const at = run.probeBest(order.slice(0, count));
    if (at) run.followProbe(at);
  }
}
