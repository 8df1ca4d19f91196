// Where values lie along a plot's axis.

export interface Axis {
  readonly label: string;
  /** Present on a logarithmic axis. Below this power of ten it goes on in a straight line, so that 0 has a place. */
  readonly logFrom?: number;
  /** What one unit of a linear axis stands for, if not 1. */
  readonly unit?: number;
  /** Whether only whole numbers get a tick. */
  readonly isWhole?: boolean;
}

/** Data span decades if the middle 80% cover this ratio. Evenly spaced ones cover at most 9. */
const WIDE_RATIO = 30;
/** Values that cover more are the tail of a curve on its way to 0. */
const WIDEST_RATIO = 1e20;

export function placeOn({ logFrom, unit = 1 }: Axis, value: number): number {
  if (!logFrom) return value / unit;
  return value >= logFrom ? Math.log10(value) : Math.log10(logFrom) + (value / logFrom - 1) / Math.LN10;
}

export function valueAt({ logFrom, unit = 1 }: Axis, place: number): number {
  if (!logFrom) return place * unit;
  return 10 ** place >= logFrom ? 10 ** place : logFrom * (1 + (place - Math.log10(logFrom)) * Math.LN10);
}

export function powerBelow(value: number): number {
  return Number(`1e${Math.floor(Math.log10(value))}`);
}

/** Logarithmic if the values span decades and none is negative. */
export function axisFor(label: string, values: Float64Array): Axis {
  if (values.some((value) => value < 0)) return { label };
  const sorted = values.filter((value) => value > 0).sort();
  const [least, low, high, most] = [0, 0.1, 0.9, 1].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  return high >= WIDE_RATIO * low && most <= WIDEST_RATIO * least ? { label, logFrom: powerBelow(least) } : { label };
}

/** The least and the greatest of the values that are finite. */
export function extentOf(values: Iterable<number>): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  return [least, most];
}
