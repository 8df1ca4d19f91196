import { inside } from '../analysis/curves.js';
import { encloseAffine, isWalkable, Span } from '../analysis/enclosures.js';
import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import type { Lifted, Term } from './lifted.js';

/** Which sides of a column's definition must be enforced: against a value below it, above it, or both. */
export const Need = { None: 0, Below: 1, Above: 2, Both: 3 } as const;

export function flipped(need: number, sign: number): number {
  return sign > 0 ? need : sign < 0 ? ((need & Need.Below) << 1) | (need >> 1) : need && Need.Both;
}

/**
 * For each column, the violations of its definition that could satisfy a row falsely, or understate the objective. A
 * point of the relaxation with none of them is feasible.
 */
export function needsOf(lifted: Lifted, rows: readonly Row[], box: Box): Uint8Array {
  const needs = new Uint8Array(lifted.size);
  const pass = ({ columns, values }: Pick<Row, 'columns' | 'values'>, need: number): void =>
    columns.forEach((j, k) => (needs[j] |= flipped(need, values[k])));
  const signOf = (j: number): number => (box.lower[j] >= 0 ? 1 : box.upper[j] <= 0 ? -1 : 0);
  pass(lifted.objective, Need.Below);
  for (const row of rows) pass(row, (row.upper < Infinity ? Need.Below : 0) | (row.lower > -Infinity ? Need.Above : 0));
  for (let j = lifted.size - 1; j >= lifted.n; j--) {
    const [term, sum] = [lifted.termOf[j], lifted.sumOf[j]];
    if (sum) pass(sum, needs[j]);
    if (!term) continue;
    const { left, right, curve } = term;
    if (curve) needs[left] |= flipped(needs[j], directionOf(term, box)) | edgesOf(term);
    else {
      needs[left] |= flipped(needs[j], signOf(right));
      needs[right] |= flipped(needs[j], term.isQuotient ? -signOf(left) * Math.abs(signOf(right)) : signOf(left));
    }
  }
  return needs;
}

/** The sides that keep the argument within the curve's domain. */
function edgesOf({ curve, scale }: Term): number {
  const [low, high] = curve!.domain;
  return flipped((low > -Infinity ? Need.Above : 0) | (high < Infinity ? Need.Below : 0), scale);
}

/** 1 or −1 if the term only rises or only falls with its column, and otherwise 0. */
function directionOf({ curve, left, scale, shift }: Term, { lower, upper }: Box): number {
  const t = encloseAffine(lower[left], upper[left], scale, shift, new Span());
  const [low, high] = [Math.max(t.low, curve!.domain[0]), Math.min(t.high, curve!.domain[1])];
  if (!isWalkable(curve!, low, high) || (curve!.pole && low < 0 && high > 0)) return 0;
  const signs = new Set<number>();
  for (let from = low; from < high; from = curve!.nextTurn(from)) {
    signs.add(Math.sign(curve!.slope(inside(from, Math.min(high, curve!.nextTurn(from))))));
  }
  return signs.size === 1 ? [...signs][0] * Math.sign(scale) || 0 : 0;
}
