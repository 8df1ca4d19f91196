import type { Box } from '../../core/problem.js';
import type { Implication } from '../cuts/probing.js';
import type { Site, Tangents } from './tangents.js';

/**
 * An indicator of a term, for perspective cuts: when the binary equals `off`, the arguments are `at` and the value is
 * `value`.
 */
export interface Switch extends Site {
  readonly binary: number;
  readonly off: number;
  readonly value: number;
}

const MOST_PER_TERM = 8;

/** The switches of each term. */
export function findSwitches(tangents: Tangents, implications: readonly Implication[], box: Box): Switch[][] {
  // For each variable, the value at which each literal 2·binary + value pins it.
  const pins = new Map<number, Map<number, number>>();
  for (const { binary, value, variable, lower, upper } of implications) {
    if (lower !== upper) continue;
    if (!pins.has(variable)) pins.set(variable, new Map());
    pins.get(variable)!.set(2 * binary + value, lower);
  }
  const pinned = (j: number, literal: number): number | undefined =>
    j === literal >> 1 ? literal & 1 : box.lower[j] === box.upper[j] ? box.lower[j] : pins.get(j)?.get(literal);
  const candidates = tangents.argumentsOf.flatMap((columns, term) => {
    const literals = pins.get(columns.find((j) => pins.has(j)) ?? -1)?.keys() ?? [];
    return [...literals]
      .filter((literal) => columns.every((j) => pinned(j, literal) !== undefined))
      .slice(0, MOST_PER_TERM)
      .map((literal) => ({
        term,
        at: columns.map((j) => pinned(j, literal)!),
        binary: literal >> 1,
        off: literal & 1,
      }));
  });
  const switches = tangents.argumentsOf.map((): Switch[] => []);
  tangents.exactlyAt(candidates).forEach(({ term, value }, k) => {
    if (Number.isFinite(value)) switches[term].push({ ...candidates[k], value });
  });
  return switches;
}

/** How far the switch is on at x, from 0 to 1. */
export function onShare({ binary, off }: Switch, x: Float64Array): number {
  return off === 0 ? x[binary] : 1 - x[binary];
}
