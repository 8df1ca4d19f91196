/** A sparse vector that is summed into, and cleared in the time that its entries take. */
export class Aggregate {
  readonly values: Float64Array;
  /** The places that have been added to. A value there may have cancelled to 0. */
  readonly places: number[] = [];
  private readonly listed: Uint8Array;

  constructor(size: number) {
    this.values = new Float64Array(size);
    this.listed = new Uint8Array(size);
  }

  /** A sum that is this small beside the amount is a cancellation, and becomes 0. */
  add(place: number, amount: number): void {
    const sum = this.values[place] + amount;
    this.values[place] = Math.abs(sum) < 1e-12 * Math.abs(amount) ? 0 : sum;
    if (this.listed[place]) return;
    this.listed[place] = 1;
    this.places.push(place);
  }

  clear(): void {
    for (let k = 0; k < this.places.length; k++) this.values[this.places[k]] = this.listed[this.places[k]] = 0;
    this.places.length = 0;
  }
}
