import { lazy } from '../core/lazy.js';
import type { Monitor } from '../core/monitor.js';
import type { Box, Point, Problem } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import { clampAll } from '../core/vector.js';
import { exactBounds } from '../lp/linearize.js';
import type { Settings } from '../options/settings.js';
import { assess, pointWithin, type Assessment } from '../verdict/assess.js';
import type { BestSolutions } from './best-solutions.js';
import { whole } from './box.js';
import type { OrderedSets } from './ordered-sets.js';

/** A solution may gain this many times the objective's noise from the rows that it violates within their tolerance. */
const MOST_GAIN = 100;

/** The model that solutions are measured on. */
interface Judged {
  readonly problem: Problem;
  readonly settings: Settings;
  readonly monitor: Monitor;
  readonly integers: readonly number[];
  readonly sets: OrderedSets;
  readonly box: Box;
  /** Only solutions below this are sought. */
  readonly sought: number;
  noise(objective: number): number;
}

/** The best solution of a search. Every point that any part of the search finds is offered here. */
export class Incumbents {
  /** While several solutions are sought, the last of a full list. */
  best: Assessment | undefined;
  /** Whether the best is optimal for its integer values, and so has multipliers. */
  polished = false;
  /** Set by a relaxation that takes lazy constraints: the rows that it has still to add. */
  lazyRows: Row[] | undefined;
  private readonly exactBounds = lazy(() => exactBounds(this.model.problem, this.model.settings));

  constructor(
    private readonly model: Judged,
    private readonly onBetter: (solution: Assessment, foundBy: string, isNew: boolean) => void,
    /**
     * If the searched problem is a reformulation: the user's problem, with its disjunctions fixed as x chooses them.
     */
    private readonly original?: (x: Float64Array) => Problem,
    readonly several?: BestSolutions,
  ) {}

  /** Best first. */
  get all(): readonly Assessment[] {
    return this.several?.list ?? (this.best ? [this.best] : []);
  }

  /** Rounds the point's integers, and keeps it if it then satisfies the model and beats the best. */
  offer(point: Point, foundBy: string, polished = false): Assessment {
    const { problem, sought, settings } = this.model;
    const candidate = this.measure(point);
    if (!candidate.feasible || candidate.objective >= (this.best?.objective ?? sought)) return candidate;
    const listed = this.several?.valueAt(candidate.x) ?? Infinity;
    if (candidate.objective >= listed) return candidate;
    if (this.best && settings.mip_terminate === 'feasible') return candidate;
    if (candidate.feasibilityError > 0) {
      // Within the tolerances, a variable in small units can meet contradictory rows, or be far cheaper than they allow.
      const box = this.exactBounds()(candidate.x, this.zeroedAt(candidate.x));
      if (!box) return { ...candidate, feasible: false };
      const x = candidate.x.slice();
      clampAll(x, box.lower, box.upper);
      const gain = problem.values(x, new Float64Array(problem.m)) - candidate.objective;
      if (gain > MOST_GAIN * this.model.noise(candidate.objective)) return this.offerValues(x, foundBy);
    }
    // Without such a relaxation the search is of the model as it stands, and the caller repeats it if need be.
    const broken = this.model.monitor.screen?.(candidate.x);
    if (broken?.length && this.lazyRows) {
      for (const row of broken) this.lazyRows.push(row);
      return { ...candidate, feasible: false };
    }
    this.several?.add(candidate);
    this.best = this.several ? this.several.last : candidate;
    this.polished = polished && !this.several;
    this.onBetter(candidate, foundBy, listed === Infinity);
    return candidate;
  }

  /** Offers the leading values of `x`, with no multipliers. */
  offerValues(x: Float64Array, foundBy: string): Assessment {
    const { problem } = this.model;
    return this.offer(pointWithin(problem, x.subarray(0, problem.n)), foundBy);
  }

  /** The point with its integers rounded and its SOS violations set to 0, assessed on the user's model. */
  measure({ x, lambda, z }: Point): Assessment {
    const { problem, settings, integers } = this.model;
    const rounded = x.slice();
    for (const j of integers) rounded[j] = whole(x[j]);
    for (const j of this.zeroedAt(rounded)) rounded[j] = 0;
    const measured = assess(problem, { x: rounded, lambda, z }, settings);
    const original = measured.feasible && this.original?.(rounded);
    if (!original) return measured;
    const { feasible } = assess(original, pointWithin(original, rounded.subarray(0, original.n)), settings);
    return { ...measured, feasible };
  }

  private zeroedAt(x: Float64Array): number[] {
    return this.model.sets.zeroedAt(x, this.model.box);
  }
}
