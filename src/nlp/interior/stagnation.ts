/** An error that stays above this share of the last window's has not fallen. */
const FALLEN = 0.9;

/** Notices when a window of iterations has neither lowered the KKT error nor moved the objective. */
export class Stagnation {
  private count = 0;
  private leastError = Infinity;
  private earlierError = Infinity;
  private lowest = Infinity;
  private earlierLowest = Infinity;

  /** `window` is in iterations. */
  constructor(private readonly window: number) {}

  reset(): void {
    this.leastError = Infinity;
    this.nextWindow();
  }

  /** Takes note of an iterate. `resolution` is the least change of the objective that matters. */
  observe(error: number, objective: number, resolution: () => number): boolean {
    this.leastError = Math.min(this.leastError, error);
    this.lowest = Math.min(this.lowest, objective);

    if (++this.count < this.window) return false;
    const stagnant =
      this.leastError > FALLEN * this.earlierError && Math.abs(this.earlierLowest - this.lowest) <= resolution();
    this.nextWindow();
    return stagnant;
  }

  private nextWindow(): void {
    this.count = 0;
    this.earlierError = this.leastError;
    this.earlierLowest = this.lowest;
    this.leastError = this.lowest = Infinity;
  }
}
