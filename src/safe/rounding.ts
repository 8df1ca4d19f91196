// The arithmetic of deductions. A model's decimal data were rounded when they were read, so a row is taken to hold only
// up to ULPS of its terms: 0.2·1 + 0.4·1 ≤ 0.6 is met. Whatever is deduced from rows must keep all such points.

/** What a number of the model, a few operations on it or one function of `Math` may be off by, as a share of the result. */
export const ULPS = 8 * Number.EPSILON;

/** A number below whatever was rounded to this one. Zero is exact, and an overflow is only known to be large. */
export function below(value: number): number {
  return value === Infinity ? Number.MAX_VALUE : value - ULPS * Math.abs(value);
}

export function above(value: number): number {
  return -below(-value);
}

/** A compensated sum (Knuth's TwoSum) with a bound on its error, which therefore does not grow with its length. */
export class RoundedSum {
  /** Σ |term| */
  size = 0;
  private rounded = 0;
  private lost = 0;
  private hasFraction = false;

  static of(...terms: number[]): RoundedSum {
    const sum = new RoundedSum();
    for (const term of terms) sum.add(term);
    return sum;
  }

  get value(): number {
    return this.size < Infinity ? this.rounded + this.lost : this.rounded;
  }

  /** The value with one more term, which may cancel it. */
  plus(term: number): number {
    return this.rounded + term + this.lost;
  }

  /** Whole numbers add up exactly. */
  get isWhole(): boolean {
    return !this.hasFraction && this.size <= 2 ** 53;
  }

  /** Terms that cancel to the last bit, as in M − M, leave an exact 0. */
  get error(): number {
    return this.isWhole || this.value === 0 || this.size === Infinity ? 0 : ULPS * this.size;
  }

  get high(): number {
    return this.value + this.error;
  }

  get low(): number {
    return this.value - this.error;
  }

  add(term: number): void {
    const sum = this.rounded + term;
    const taken = sum - this.rounded;
    this.lost += this.rounded - (sum - taken) + (term - taken);
    this.rounded = sum;
    this.size += Math.abs(term);
    if (Math.floor(term) !== term) this.hasFraction = true;
  }

  clear(): void {
    this.size = this.rounded = this.lost = 0;
    this.hasFraction = false;
  }
}
