// Functions for the loop compiler's tests. Outside src/ they get no guards, so to call one runs it as JavaScript.

/** @compiled if true */
export function arithmetic(a: number, b: number, out: Float64Array): void {
  out[0] = a + b * -a - b / a;
  out[1] = Math.max(a, b);
  out[2] = Math.min(a, b, 1);
  out[3] = Math.abs(a) ** b + Math.log(b);
  out[4] = Math.sqrt(a) + Math.floor(b) - Math.ceil(a);
  out[5] = Math.fround(a);
  out[6] = a || b;
  out[7] = a && b;
  out[8] = (Number.isFinite(a) ? 1 : 0) + (Number.isNaN(a) ? 2 : 0) + (Number.isInteger(a) ? 4 : 0) + (!a ? 8 : 0);
  out[9] = (a < b ? 1 : 0) + (a >= b ? 2 : 0) + (a === b ? 4 : 0) + (a !== b ? 8 : 0);
}

/** @compiled if true */
export function bits(a: number, b: number, out: Float64Array): void {
  out[0] = (a & b) ^ (~a | (b << 3));
  out[1] = (a >> 5) + (b >>> 7);
  out[2] = Math.imul(a, b) >>> 0;
  out[3] = (a / 7) | 0;
}

/** @compiled if true */
export function narrowStores(value: number, ints: Int32Array, signs: Int8Array, flags: Uint8Array): number {
  ints[0] = signs[0] = flags[0] = value / 2;
  return ints[0]++ + --signs[0] * flags[0];
}

/** @compiled if true */
export function firstPair(values: Float64Array, total: number): number {
  let found = -1;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < 0) continue;
    let j = i;
    while (++j < values.length) if (values[i] + values[j] === total) break;
    if (j === values.length) continue;
    found = 100 * i + j;
    break;
  }
  return found;
}

const WEIGHTS = { old: 0.75, fresh: 0.25 };

export class Average {
  count = 0;
  mean = 0;
  hasNegative = false;
  limit?: { most: number };

  /** @compiled if true */
  addAll(values: Float64Array, factor = 2): boolean {
    const scaled = (k: number) => Math.min(factor * values[k], this.limit?.most ?? Infinity);
    for (let k = 0; k < values.length; k++) this.add(scaled(k));
    return this.isMany;
  }

  private get isMany(): boolean {
    return this.count > 3;
  }

  private add(value: number): void {
    const { old, fresh } = WEIGHTS;
    this.hasNegative ||= value < 0;
    this.mean = this.count++ === 0 ? value : old * this.mean + fresh * value;
  }
}

/** @compiled if true */
export function reverse(values: Float64Array): void {
  const copy = values.slice();
  const reversed = new Float64Array(values.length);
  for (let k = 0; k < copy.length; k++) reversed[k] += copy[copy.length - 1 - k];
  values.set(reversed);
}

/** @compiled if true */
export function keepsEarlierValue(a: number): number {
  const earlier = { value: a++ };
  a *= 10;
  return a + earlier.value + earlier.value;
}

/** @compiled if true */
export function addInto(target: Float64Array, source: Float64Array): void {
  for (let k = 0; k < target.length; k++) target[k] += source[k];
}

/** @compiled if true */
export function copyAndRead(values: Float64Array, index: number, source: Float64Array): number {
  values.set(source);
  return values[index / 2];
}

/** @compiled if true */
export function root(a: number): number {
  if (a < 0) throw new Error(`${a} is negative`);
  return Math.sqrt(a);
}
