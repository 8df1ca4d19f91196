import type { Box, Point } from '../../core/problem.js';
import { above, ULPS } from '../../safe/rounding.js';
import { INTEGER_NOISE } from '../box.js';
import type { SearchState } from '../state.js';
import type { Restriction } from './node.js';

/** ceiling − bound, rounded up. */
export function roomBelow(ceiling: number, bound: number): number {
  return Math.max(0, ceiling - bound) + ULPS * (Math.abs(ceiling) + Math.abs(bound));
}

/**
 * Reduced-cost fixing. In a convex relaxation, moving a variable off its bound by d costs at least d times its
 * multiplier. Adds to `last` the restrictions that keep that cost below the gap to the incumbent.
 */
export function fixByReducedCosts(
  state: SearchState,
  { bound, point }: { readonly bound: number; readonly point: Point },
  { lower, upper }: Box,
  last: Restriction | undefined,
): Restriction | undefined {
  const room = roomBelow(state.ceiling, bound) + state.noise(bound);
  if (!(room < Infinity)) return last;
  let earlier = last;
  for (const variable of state.integers) {
    const multiplier = point.z[variable];
    const reach = Math.floor(above(room / Math.abs(multiplier)));
    const end = multiplier > 0 ? upper[variable] : lower[variable];
    if (!(reach < upper[variable] - lower[variable] && Math.abs(point.x[variable] - end) < INTEGER_NOISE)) continue;
    earlier = { variable, lower: end - reach, upper: end + reach, earlier };
  }
  return earlier;
}
