// Profile intervals (Bates and Watts 1988, §6.1): a parameter is held further and further from its estimate, with the
// others fitted again, until the cost has risen by as much as so many standard errors would raise it in a linear model.
import { clamp } from '../core/vector.js';

/** A side has no end if none is found in so many steps, each at most this many times as far out as the last. */
const OUTWARD = { steps: 30, growth: 4 };
/** An end is found to this share of its distance from the estimate, in at most so many steps. */
const END = { precision: 1e-6, steps: 60 };

/** Any model that can be solved again with one quantity held. */
export interface Profiled<Point> {
  readonly estimate: Point;
  readonly value: number;
  /** For the first step. It need not be finite. */
  readonly standardError: number;
  readonly lower: number;
  readonly upper: number;
  /** The best point with this value, found from a near one, and the square root of its cost's rise in standard errors. */
  holdAt(value: number, from: Point): Promise<{ point: Point; height: number }>;
}

/** Where the height reaches `factor` on either side. An end that the data do not set is the bound, which may be infinite. */
export async function profileEnds<Point>(profiled: Profiled<Point>, factor: number): Promise<[number, number]> {
  return [await endOn(profiled, -1, factor), await endOn(profiled, 1, factor)];
}

async function endOn<Point>(profiled: Profiled<Point>, side: number, factor: number): Promise<number> {
  const { value, standardError, lower, upper } = profiled;
  const bound = side < 0 ? lower : upper;
  const placeOf = (distance: number): number => clamp(value + side * distance, lower, upper);
  let inner = { distance: 0, point: profiled.estimate, height: 0 };
  const probe = async (distance: number): Promise<typeof inner> => {
    const { point, height } = await profiled.holdAt(placeOf(distance), inner.point);
    return {
      distance: Math.min(distance, side * (bound - value)),
      point,
      height: Number.isNaN(height) ? Infinity : height,
    };
  };

  // Steps of the parameter's own size keep each fit near the last, however large its error.
  const own = Math.abs(value) / 2 || 1;
  let distance = standardError > 0 ? Math.min(factor * standardError, Math.max(own, standardError / 2)) : own;
  if (distance === Infinity) distance = own;
  let outer: typeof inner | undefined;
  for (let step = 0; !outer; step++) {
    if (placeOf(inner.distance) === bound || step === OUTWARD.steps) return bound;
    const next = await probe(distance);
    if (next.height >= factor) outer = next;
    else {
      inner = next;
      distance *= Math.min(OUTWARD.growth, (1.05 * factor) / next.height);
    }
  }

  // The Illinois method, or bisection where the model is undefined.
  let [below, above, last] = [factor - inner.height, outer.height - factor, 0];
  for (let step = 0; step < END.steps; step++) {
    const width: number = outer.distance - inner.distance;
    distance = inner.distance + width * (above < OUTWARD.growth * factor ? below / (below + above) : 0.5);
    if (width <= END.precision * distance) break;
    const next = await probe(distance);
    const miss = next.height - factor;
    if (Math.abs(miss) <= END.precision * factor) break;
    if (miss > 0) [outer, above, below] = [next, miss, last > 0 ? below / 2 : below];
    else [inner, below, above] = [next, -miss, last < 0 ? above / 2 : above];
    last = miss;
  }
  return placeOf(distance);
}
