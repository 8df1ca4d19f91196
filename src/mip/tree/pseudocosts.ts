/** The mean rise of the objective per unit that branching moved each variable, down (negative shifts) and up. */
export class Pseudocosts {
  /** If set, gathers what is recorded, for other threads to learn. */
  lessons: number[] | undefined;
  private readonly sums: Float64Array;
  private readonly counts: Int32Array;
  /** Children seen, with those that gave no rise to record. */
  private readonly seen: Int32Array;
  /** Over all variables, down and up. */
  private readonly totals = [0, 0];
  private readonly totalCounts = [0, 0];

  constructor(n: number) {
    this.sums = new Float64Array(2 * n);
    this.counts = new Int32Array(2 * n);
    this.seen = new Int32Array(2 * n);
  }

  /** `rise` is Infinity for an empty child, of which it is known only that it used up the `room` below the incumbent. */
  record(variable: number, shift: number, rise: number, room: number): void {
    const known = Math.min(rise, room);
    this.lessons?.push(variable, shift, known);
    this.add(variable, shift, known);
  }

  /** Those gathered since the last call, in no more than so many numbers. */
  takeLessons(most: number): number[] {
    return this.lessons?.splice(0).slice(0, 3 * Math.floor(most / 3)) ?? [];
  }

  learn(lessons: ArrayLike<number>): void {
    for (let at = 0; at < lessons.length; at += 3) this.add(lessons[at], lessons[at + 1], lessons[at + 2]);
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
