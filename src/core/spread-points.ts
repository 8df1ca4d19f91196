import type { Problem } from './problem.js';
import { createRandom } from './random.js';
import { clamp } from './vector.js';

const BLOCK = 16;
/** How far from the user's start an unbounded variable is tried, in units of max(1, |start|). Starts take these in turn. */
const REACHES = [10, 1, 100, 1000];
/** A range wider than this, in the same units, is mostly a stand-in for no bounds. */
const WIDEST_RANGE = 1e4;

/**
 * Endless starting points, in blocks that are Latin hypercubes: within a block, each variable visits each sixteenth of
 * its range once. A longer run therefore begins with the points of a shorter one.
 */
export function* spreadPoints(
  box: Pick<Problem, 'lower' | 'upper'>,
  centre: Float64Array,
  seed: number,
): Generator<Float64Array, never> {
  const random = createRandom(seed);
  const strata = Uint8Array.from({ length: centre.length * BLOCK }, (_, k) => k % BLOCK);
  for (let count = 0; ; count++) {
    const place = count % BLOCK;
    const reach = REACHES[count % REACHES.length];
    yield centre.map((value, j) => {
      const stratum = drawStratum(strata, j * BLOCK + place, BLOCK - place, random);
      const [from, to] = sampleRange(box.lower[j], box.upper[j], value, reach);
      return from + ((stratum + random()) / BLOCK) * (to - from);
    });
  }
}

/** One step of a Fisher-Yates shuffle. */
function drawStratum(strata: Uint8Array, next: number, left: number, random: () => number): number {
  const drawn = next + Math.floor(random() * left);
  [strata[next], strata[drawn]] = [strata[drawn], strata[next]];
  return strata[next];
}

function sampleRange(lower: number, upper: number, start: number, reach: number): [number, number] {
  const centre = clamp(start, lower, upper);
  const unit = Math.max(1, Math.abs(centre));
  const width = upper - lower;
  if (width <= WIDEST_RANGE * unit || (width < Infinity && reach === Math.max(...REACHES))) return [lower, upper];
  return [Math.max(lower, centre - reach * unit), Math.min(upper, centre + reach * unit)];
}
