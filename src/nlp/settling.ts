/** In iterations. */
const WINDOW = 15;
/** A window is idle if it brings less than this share of all that the objective has fallen since it was stationary. */
const IDLE_SHARE = 1e-3;
/** Newton steps in a row that neither gain nor halve, after which the minimum is not an isolated one. */
const WANDERING = 2;

/** Notices when going on from a stationary point no longer lowers the objective or the violation. */
export class Settling {
  private count = 0;
  private first = NaN;
  private earlier = NaN;
  private earlierViolation = NaN;

  private wandered = 0;
  private lastStep = NaN;

  reset(): void {
    this.count = this.wandered = 0;
    this.lastStep = NaN;
  }

  /** Whether the last step that `wanders` took was the first, or shorter than the one before. */
  get shrinks(): boolean {
    return this.wandered === 0;
  }

  /** Takes the length of each Newton step, or NaN for one that would gain more than rounding. */
  wanders(futileStep: number): boolean {
    this.wandered = futileStep > 0.9 * this.lastStep ? this.wandered + 1 : 0;
    this.lastStep = futileStep;
    return this.wandered >= WANDERING;
  }

  /**
   * Takes the best point so far, once an iteration. A fall of the objective below `resolution` is none. One above `tolerated`
   * shows that the point was not yet optimal, however little a Newton step promises, as in a curved valley.
   */
  observe(objective: number, violation: number, resolution: number, tolerated: number): boolean {
    if (this.count === 0) [this.first, this.earlier, this.earlierViolation] = [objective, objective, violation];
    if (++this.count % WINDOW !== 0) return false;
    const isIdle =
      this.earlier - objective <= Math.max(resolution, Math.min(tolerated, IDLE_SHARE * (this.first - objective))) &&
      violation >= this.earlierViolation / 2;
    [this.earlier, this.earlierViolation] = [objective, violation];
    return isIdle;
  }
}
