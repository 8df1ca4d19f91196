import type { Rows } from '../../lp/linear-model.js';
import { copyOf, isBinary, type Box } from '../box.js';
import { largestActivity, Propagator } from '../propagation.js';
import { atMost, packRows, rowAt, type Row } from '../rows.js';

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

/** In matrix entries read. */
const MOST_WORK = 1e7;
const MOST_IMPLICATIONS = 200_000;

/**
 * Sets each binary variable to 0 and to 1 and propagates (Savelsbergh 1994). Narrows `box` by what follows either way.
 * Returns undefined if that shows that there is no solution.
 */
export function probe(rows: readonly Row[], box: Box, integer: Uint8Array): Probed | undefined {
  const packed = packRows(rows);
  const propagator = new Propagator(packed, integer);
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

/** If an inequality is slack wherever the binary has this value, its coefficient takes up the slack. */
function tightenCoefficient(rows: Rows, i: number, binary: number, value: number, box: Box): boolean {
  const { matrix, rowLower, rowUpper } = rows;
  if (Number.isFinite(rowLower[i]) === Number.isFinite(rowUpper[i])) return false;
  const side = Number.isFinite(rowUpper[i]) ? 1 : -1;
  const bounds = side > 0 ? rowUpper : rowLower;
  const entry = matrix.column.indexOf(binary, matrix.start[i]);
  const old = matrix.value[entry];
  // The other terms are summed alone, as beside a large coefficient they would be lost to rounding.
  matrix.value[entry] = 0;
  const rest = side * largestActivity(rows, i, side, box);
  matrix.value[entry] = old;
  const slack = side * (bounds[i] - value * old - rest);
  if (!(slack > 1e-4 * Math.max(1, Math.abs(old)))) return false;
  const coefficient = value === 1 ? bounds[i] - rest : old - bounds[i] + rest;
  if (Math.abs(coefficient) > Math.abs(old)) return false;
  if (value === 0) bounds[i] = rest;
  matrix.value[entry] = coefficient;
  return true;
}

/** The implied bounds that x violates, each as a row that slides from the variable's own bound with the binary. */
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
