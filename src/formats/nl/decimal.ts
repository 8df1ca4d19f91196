/** Beyond these powers of ten, the error terms of the products would underflow or overflow. */
export const RANGE = 250;
/** Up to this one a double holds them exactly. */
const EXACT = 22;
/** Above the relative error of a product with a power. */
const DOUBT = 1e-26;
const SPLITTER = 2 ** 27 + 1;

/** a·b - fl(a·b), exactly (Dekker 1971). */
export function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

export function placeOfPower(exponent: number): number {
  return 2 * (RANGE + exponent);
}

function tableOfPowers(): Float64Array {
  const table = new Float64Array(placeOfPower(RANGE + 1));
  table[placeOfPower(0)] = 1;
  for (let k = 1; k <= RANGE; k++) {
    const up = placeOfPower(k);
    const down = placeOfPower(-k);
    const power = (table[up] = 10 * table[up - 2]);
    table[up + 1] = productError(10, table[up - 2]) + 10 * table[up - 1];
    const inverse = (table[down] = 1 / power);
    table[down + 1] = (1 - inverse * power - productError(inverse, power) - inverse * table[up + 1]) / power;
  }
  return table;
}

/** Each power of ten as the sum of two doubles. */
export const POWERS = tableOfPowers();

/**
 * The double nearest to (head·10^tailDigits + tail)·10^exponent, for a head below 2^53, without making a string.
 * NaN in the rare cases that twice the working precision does not settle.
 */
export function nearestDouble(
  head: number,
  tail: number,
  tailDigits: number,
  exponent: number,
  powers: Float64Array,
): number {
  if (!(Math.abs(exponent) <= RANGE) || tailDigits > 6) return NaN;
  const place = placeOfPower(exponent | 0);
  if (tailDigits === 0 && Math.abs(exponent) <= EXACT)
    return exponent < 0 ? head / powers[placeOfPower(-exponent | 0)] : head * powers[place];

  const high = head * powers[placeOfPower(tailDigits)];
  const low = productError(head, powers[placeOfPower(tailDigits)]) + tail;
  const product = high * powers[place];
  const correction = productError(high, powers[place]) + high * powers[place + 1] + low * powers[place];
  const value = product + (correction + DOUBT * product);
  return value === product + (correction - DOUBT * product) ? value : NaN;
}
