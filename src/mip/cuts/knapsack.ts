import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import { RoundedSum } from '../../safe/rounding.js';
import { isBinary } from '../box.js';
import { atMost } from '../rows.js';

/** A binary variable with a positive weight; if `flipped`, the item is 1 minus the variable. */
interface Item {
  readonly variable: number;
  readonly weight: number;
  readonly flipped: boolean;
}

/** Σ weight·item ≤ capacity */
export interface Knapsack {
  readonly items: readonly Item[];
  readonly capacity: number;
}

/** A cover must exceed the capacity by this share of it, or of the heaviest item, so that rounding cannot make one. */
const OVERLOAD = 1e-6;

/** The knapsack relaxations of the rows, with each non-binary variable at the bound that leaves the most capacity. */
export function findKnapsacks(rows: readonly Row[], box: Box, integer: Uint8Array, fromEquations: boolean): Knapsack[] {
  return rows
    .filter((row) => fromEquations || row.lower < row.upper)
    .flatMap((row) => [1, -1].map((side) => knapsackOf(row, side, box, integer)))
    .filter(
      ({ items, capacity }) =>
        capacity < Infinity && items.some(({ weight }) => weight !== items[0].weight || capacity % weight !== 0),
    );
}

function knapsackOf({ columns, values, lower, upper }: Row, side: number, box: Box, integer: Uint8Array): Knapsack {
  const items: Item[] = [];
  const capacity = RoundedSum.of(side > 0 ? upper : -lower);
  columns.forEach((variable, k) => {
    const a = side * values[k];
    if (a === 0) return;
    capacity.add(-a * (a > 0 ? box.lower : box.upper)[variable]);
    if (isBinary(box, integer, variable)) items.push({ variable, weight: Math.abs(a), flipped: a < 0 });
  });
  return { items, capacity: capacity.high };
}

/**
 * The inequality of a minimal cover C that x fills as fully as a greedy choice can: Σ item ≤ |C| − 1. An item outside
 * it is lifted to the number of the cover's heaviest items that it outweighs (Balas 1975).
 */
export function liftedCover({ items, capacity }: Knapsack, x: Float64Array): Row | undefined {
  const level = ({ variable, flipped }: Item): number => (flipped ? 1 - x[variable] : x[variable]);
  const full = capacity + OVERLOAD * items.reduce((most, { weight }) => Math.max(most, weight), Math.abs(capacity));
  const cover = minimalCover(items, full, level);
  if (!cover) return undefined;
  const heaviestFirst = [...cover].map((item) => item.weight).sort((a, b) => b - a);
  const columns: number[] = [];
  const values: number[] = [];
  let limit = cover.size - 1;
  for (const item of items) {
    const coefficient = cover.has(item) ? 1 : countOutweighed(item.weight, heaviestFirst);
    if (coefficient === 0) continue;
    columns.push(item.variable);
    values.push(item.flipped ? -coefficient : coefficient);
    if (item.flipped) limit -= coefficient;
  }
  return atMost(columns, values, limit);
}

function minimalCover(items: readonly Item[], full: number, level: (item: Item) => number): Set<Item> | undefined {
  const byPromise = items
    .filter((item) => level(item) > 1e-6)
    .sort((a, b) => (1 - level(a)) / a.weight - (1 - level(b)) / b.weight);
  const cover = new Set<Item>();
  let load = 0;
  for (const item of byPromise) {
    if (load > full) break;
    cover.add(item);
    load += item.weight;
  }
  if (load <= full || cover.size === 0) return undefined;
  for (const item of [...cover].sort((a, b) => level(a) - level(b))) {
    if (load - item.weight <= full) continue;
    cover.delete(item);
    load -= item.weight;
  }
  return cover;
}

function countOutweighed(weight: number, heaviestFirst: readonly number[]): number {
  let count = 0;
  for (let load = 0; count < heaviestFirst.length && (load += heaviestFirst[count]) <= weight;) count++;
  return count;
}
