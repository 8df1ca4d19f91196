// A factorisation returns to its caller after each slice of work, so that a time limit or a stop is seen.

/** In the units of `frontCost`: about a twentieth of a second. */
const SLICE: f64 = 5e7;

let spent: f64;

export function beginSlice(): void {
  spent = 0;
}

export function spend(cost: f64): void {
  spent += cost;
}

export function isSliceOver(): bool {
  return spent > SLICE;
}
