import type { Box } from '../../core/problem.js';
import type { Row, Rows } from '../../core/sparse.js';
import { Propagator } from '../../safe/propagator.js';
import { RoundedSum } from '../../safe/rounding.js';
import { copyOf, isBinary } from '../box.js';
import { atMost, largestActivity, packRows, rowAt } from '../rows.js';

/** Where `binary` has `value`, `variable` is within these bounds. */
export interface Implication {
  readonly binary: number;
  readonly value: number;
  readonly variable: number;
  readonly lower: number;
  readonly upper: number;
}

export interface Probed {
  /** The given rows in their order. Those whose big-M coefficients could shrink are new objects. */
  readonly rows: readonly Row[];
  readonly implications: readonly Implication[];
}

/** Makes a propagator that knows the search's sets and tolerances. */
export type PropagatorOf = (rows: Rows) => Propagator;

/** A coefficient is tightened only by at least this share of its size, or of 1. */
const LEAST_TIGHTENING = 1e-4;
/** In matrix entries read. */
const MOST_WORK = 1e7;
const MOST_IMPLICATIONS = 200_000;

/**
 * Sets each binary variable to 0 and to 1 and propagates (Savelsbergh 1994). Narrows `box` by what follows either way.
 * Returns undefined if that shows that there is no solution.
 */
export function probe(
  rows: readonly Row[],
  box: Box,
  integer: Uint8Array,
  propagatorOf: PropagatorOf,
): Probed | undefined {
  const packed = packRows(rows);
  const propagator = propagatorOf(packed);
  const trial = copyOf(box);
  const implications: Implication[] = [];
  const tightened = new Set<number>();
  const restore = (variables: Iterable<number>): void => {
    for (const j of variables) [trial.lower[j], trial.upper[j]] = [box.lower[j], box.upper[j]];
  };
  for (let binary = 0; binary < integer.length; binary++) {
    if (propagator.work > MOST_WORK || implications.length > MOST_IMPLICATIONS) break;
    for (let value = 0; value <= 1 && isBinary(box, integer, binary); value++) {
      trial.lower[binary] = trial.upper[binary] = value;
      const possible = propagator.run(trial, [binary]);
      const narrowed = new Set(propagator.narrowed);
      if (possible) {
        for (const variable of narrowed) {
          implications.push({ binary, value, variable, lower: trial.lower[variable], upper: trial.upper[variable] });
        }
        for (const i of propagator.rowsOf(binary)) {
          propagator.work += rows[i].columns.length;
          if (tightenCoefficient(packed, i, binary, value, trial)) tightened.add(i);
        }
      } else {
        box.lower[binary] = box.upper[binary] = 1 - value;
        if (!propagator.run(box, [binary])) return undefined;
        restore(propagator.narrowed);
      }
      restore(narrowed.add(binary));
    }
  }
  return { rows: rows.map((row, i) => (tightened.has(i) ? rowAt(packed, i) : row)), implications };
}

/**
 * Coefficient tightening: if an inequality is redundant when the binary has this value, shrinks the binary's
 * coefficient.
 */
function tightenCoefficient(rows: Rows, i: number, binary: number, value: number, box: Box): boolean {
  const { matrix, rowLower, rowUpper } = rows;
  if (Number.isFinite(rowLower[i]) === Number.isFinite(rowUpper[i])) return false;
  const side = Number.isFinite(rowUpper[i]) ? 1 : -1;
  const bounds = side > 0 ? rowUpper : rowLower;
  const entry = matrix.column.indexOf(binary, matrix.start[i]);
  const [limit, old] = [side * bounds[i], side * matrix.value[entry]];
  // The limits on the other terms, with the binary at 0 and at 1.
  const limits = [RoundedSum.of(limit), RoundedSum.of(limit, -old)];
  const rest = largestActivity(rows, i, side, box, binary);
  if (!(limits[value].value - rest.high > LEAST_TIGHTENING * Math.max(1, Math.abs(old)))) return false;
  limits[value] = rest;
  const [atZero, atOne] = [value === 1 ? limit : rest.high, limits[1].high];
  if (Math.abs(atZero - atOne) > Math.abs(old)) return false;
  const isLevel = Math.abs(atZero - atOne) <= 2 * (limits[0].error + limits[1].error);
  bounds[i] = side * (isLevel ? Math.max(atZero, atOne) : atZero);
  matrix.value[entry] = isLevel ? 0 : side * (atZero - atOne);
  return true;
}

/**
 * The implied-bound cuts that x violates. Each interpolates, by the binary, between a variable's own and its implied
 * bound.
 */
export function impliedBoundCuts(implications: readonly Implication[], box: Box, x: Float64Array): Row[] {
  const cuts: Row[] = [];
  for (const { binary, value, variable, lower, upper } of implications) {
    for (const side of [1, -1]) {
      const own = side > 0 ? box.upper[variable] : -box.lower[variable];
      const gain = own - (side > 0 ? upper : -lower);
      const holds = value === 1 ? x[binary] : 1 - x[binary];
      if (!(gain > 1e-4 && gain < 1e7 && side * x[variable] + gain * holds > own + 1e-6)) continue;
      cuts.push(
        atMost([variable, binary], [side, value === 1 ? gain : -gain], value === 1 ? own : side > 0 ? upper : -lower),
      );
    }
  }
  return cuts;
}
