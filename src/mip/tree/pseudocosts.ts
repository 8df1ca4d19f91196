/** A mean for each variable and direction, and one for each direction over all variables. */
class Means {
  private readonly sums: Float64Array;
  readonly counts: Int32Array;

  constructor(private readonly n: number) {
    this.sums = new Float64Array(2 * n + 2);
    this.counts = new Int32Array(2 * n + 2);
  }

  add(variable: number, side: number, value: number): void {
    this.sums[2 * variable + side] += value;
    this.counts[2 * variable + side]++;
    this.sums[2 * this.n + side] += value;
    this.counts[2 * this.n + side]++;
  }

  /** A variable that has no value yet gets the mean of all. */
  of(variable: number, side: number): number {
    const place = 2 * (this.counts[2 * variable + side] > 0 ? variable : this.n) + side;
    return this.sums[place] / (this.counts[place] || 1);
  }

  overall(side: number): number {
    return this.of(this.n, side);
  }
}

/** What branching on each variable has done, down (negative shifts) and up. */
export class Pseudocosts {
  /** The rise of the objective for each unit that the variable was moved. */
  private readonly rates: Means;
  /** The share of children that were empty. */
  private readonly prunings: Means;

  constructor(n: number) {
    this.rates = new Means(n);
    this.prunings = new Means(n);
  }

  /** `rise` is Infinity for an empty child, of which it is known only that it used up the `room` below the incumbent. */
  record(variable: number, shift: number, rise: number, room: number): void {
    if (Number.isNaN(rise) || Math.abs(shift) < 1e-4) return;
    const side = shift > 0 ? 1 : 0;
    const known = Math.min(rise, room);
    this.prunings.add(variable, side, Number(rise === Infinity));
    if (known < Infinity) this.rates.add(variable, side, Math.max(0, known) / Math.abs(shift));
  }

  /** How often the variable has been branched on in the rarer direction. */
  experience(variable: number): number {
    const { counts } = this.prunings;
    return Math.min(counts[2 * variable], counts[2 * variable + 1]);
  }

  estimate(variable: number, shift: number): number {
    const side = shift > 0 ? 1 : 0;
    return Math.abs(shift) * (this.rates.overall(side) > 0 ? this.rates.of(variable, side) : 1);
  }

  /** How often a child of this variable is empty, from 0 to 1. */
  pruningShare(variable: number): number {
    return (this.prunings.of(variable, 0) + this.prunings.of(variable, 1)) / 2;
  }
}
