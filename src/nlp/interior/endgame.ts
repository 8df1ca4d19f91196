import { SLACK } from '../../verdict/sizes.js';
import type { Progress } from '../progress.js';
import type { Phase } from './phase.js';

/** μ aims at this share of what the verdict asks for. */
const MARGIN = 0.1;
/** An objective near 0 is, at first, taken to be this large. */
const LEAST_OBJECTIVE = 1e-3;
/** A barrier problem is solved when its error is below this many μ. */
const SOLVED = 20;
/** Each time that the verdict wants more, the floor falls by this factor: a step or two of a superlinear μ. */
const DEEPER = 30;
const LEAST_FLOOR = 1e-25;

/** Sets the least μ worth aiming for, and lowers it for as long as the verdict wants more. */
export class Endgame {
  private share = 1;

  constructor(
    private readonly phase: Phase,
    private readonly progress: Progress,
  ) {}

  reset(): void {
    this.share = 1;
  }

  /** Call for each point that was not optimal. */
  review(): void {
    const { state, model, parameter } = this.phase;
    const { verdict, stationary, feasible, errors } = this.progress;
    if (state.error(0) <= SOLVED * parameter.floor || (stationary && state.mu <= 2 * parameter.floor))
      this.share /= DEEPER;
    // A violation is not negligible if the verdict refuses it, or if it is most of a gap that the verdict refuses.
    if (!feasible || (stationary && state.pricedResidual > errors.gap))
      model.negligibleResidual = Math.min(model.negligibleResidual, errors.userFeasibility);
    const gap = SLACK * Math.max(LEAST_OBJECTIVE, this.progress.objectiveSize(state.current.iterate));
    parameter.floor = Math.max(
      LEAST_FLOOR,
      MARGIN * this.share * verdict.tolerance * Math.min(1, gap / model.pairCount),
    );
  }
}
