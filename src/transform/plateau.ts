// A variable that has no effect where a solve stopped, as a rate has once its exponential has died away.
import { clamp } from '../core/vector.js';

/** The way back is tried at ½, ¼, … of its length from either end. */
const HALVINGS = 12;

export interface Terrain {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly value: (x: Float64Array) => number;
  /** Hears of points whose values are needed next. */
  readonly expect?: (points: Float64Array[]) => void;
}

/**
 * Tries variable j on the way back to `start`, on towards 0, and a size further on either side. Returns the point of
 * least value, if that is below `enough`, and whether any value was above `level`. If none is lower, it is tried up to
 * `decades` powers of ten away, for as long as each doubles the gain: the farthest lie on another plateau.
 */
export function offPlateau(
  { lower, upper, value, expect }: Terrain,
  x: Float64Array,
  j: number,
  start: number,
  [enough, level]: readonly [number, number],
  decades = 0,
): { lower?: Float64Array; matters: boolean } {
  const size = Math.abs(x[j]) || 1;
  const tried = new Set([start, x[j] - size, x[j] + size]);
  for (let share = 0.5; share >= 2 ** -HALVINGS; share /= 2) {
    tried
      .add(start + share * (x[j] - start))
      .add(share * start)
      .add(x[j] + share * (start - x[j]));
  }
  const found: ReturnType<typeof offPlateau> = { matters: false };
  const visit = (wanted: Iterable<number>): void => {
    const places = new Set(Array.from(wanted, (place) => clamp(place, lower[j], upper[j])));
    const points = [...places].filter((place) => place !== x[j]).map((place) => x.with(j, place));
    expect?.(points);
    for (const point of points) {
      const height = value(point);
      if (height > level) found.matters = true;
      if (height < enough) [enough, found.lower] = [height, point];
    }
  };
  visit(tried);
  if (found.lower) return found;
  for (let k = 1, top = enough; k <= decades; k++) {
    const last: Float64Array | undefined = found.lower;
    enough -= top - enough;
    visit([x[j] + size * 10 ** k, x[j] - size * 10 ** k]);
    if (last && last === found.lower) break;
  }
  return found;
}
