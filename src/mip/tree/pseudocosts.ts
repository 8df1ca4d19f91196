/** The mean rise of the objective per unit that branching moved each variable, down (negative shifts) and up. */
export class Pseudocosts {
  /** If set, gathers the observations as triples (variable, shift, rise), for other threads. */
  observations: number[] | undefined;
  private readonly sums: Float64Array;
  private readonly counts: Int32Array;
  /** How many children were solved, including those that gave no finite rise. */
  private readonly seen: Int32Array;
  /** Over all variables, down and up. */
  private readonly totals = [0, 0];
  private readonly totalCounts = [0, 0];

  constructor(n: number) {
    this.sums = new Float64Array(2 * n);
    this.counts = new Int32Array(2 * n);
    this.seen = new Int32Array(2 * n);
  }

  /** `rise` is Infinity for an infeasible child, which is recorded as a rise by `room`, the gap to the incumbent. */
  record(variable: number, shift: number, rise: number, room: number): void {
    const known = Math.min(rise, room);
    this.observations?.push(variable, shift, known);
    this.add(variable, shift, known);
  }

  /** The observations since the last call, cut to at most so many numbers. */
  takeObservations(most: number): number[] {
    return this.observations?.splice(0).slice(0, 3 * Math.floor(most / 3)) ?? [];
  }

  learn(observations: ArrayLike<number>): void {
    for (let at = 0; at < observations.length; at += 3)
      this.add(observations[at], observations[at + 1], observations[at + 2]);
  }

  private add(variable: number, shift: number, known: number): void {
    const side = shift > 0 ? 1 : 0;
    this.seen[2 * variable + side]++;
    if (!Number.isFinite(known) || Math.abs(shift) < 1e-4) return;
    const rate = Math.max(0, known) / Math.abs(shift);
    this.sums[2 * variable + side] += rate;
    this.counts[2 * variable + side]++;
    this.totals[side] += rate;
    this.totalCounts[side]++;
  }

  /** How often the variable has been branched on, or tried, in the rarer direction. */
  experience(variable: number): number {
    return Math.min(this.seen[2 * variable], this.seen[2 * variable + 1]);
  }

  /** A variable that has not been branched on this way gets the average of those that have. */
  estimate(variable: number, shift: number): number {
    const side = shift > 0 ? 1 : 0;
    const count = this.counts[2 * variable + side];
    const average = this.totals[side] > 0 ? this.totals[side] / this.totalCounts[side] : 1;
    return Math.abs(shift) * (count > 0 ? this.sums[2 * variable + side] / count : average);
  }
}
