// HiGHS's tolerances are absolute, so what they mean depends on how a program is stated.
import { scaleEntries } from '../core/sparse.js';
import { clamp, dot } from '../core/vector.js';
import { RoundedSum } from '../safe/rounding.js';
import type { LinearProgram } from './linear-model.js';
import { balancedCostFactor, columnUnits, powerOfTwo, rowFactor } from './scale-factors.js';

/** A row within this factor of its natural scale stays as it is. */
const NEAR_ENOUGH = 64;
/** Scaling up stops where it would make an entry larger than this. */
const LARGEST_ENTRY = 1e6;
/** A side that is this small beside every entry of its row can mislead HiGHS's presolve, and is far within its tolerance of 0. */
const NEAR_ZERO = 1e-9;
/** From this ratio of coefficients on, HiGHS's tolerance on one term of a row is a tenth of a unit step in another. */
const ILL_SCALED = 1e5;

/** A program over x − origin, with each row times its factor. */
export interface Conditioned {
  readonly program: LinearProgram;
  readonly origin: Float64Array;
  readonly rowFactors: Float64Array;
}

/** Shifts each variable whose range is far from 0, and scales each row so that HiGHS's tolerance matches our own. */
export function conditioned(given: LinearProgram, integer?: Uint8Array): Conditioned {
  const { start, column } = given.matrix;
  const origin = given.lower.map((least, j) => {
    const nearest = Math.round(clamp(0, least, given.upper[j]));
    return Math.abs(nearest) > Math.max(NEAR_ENOUGH, given.upper[j] - least) ? nearest : 0;
  });
  const value = given.matrix.value.slice();
  const [rowLower, rowUpper] = [given.rowLower.slice(), given.rowUpper.slice()];
  const rowFactors = rowLower.map((_, i) => {
    const { least, most, mostContinuous } = entriesOf(given, i, integer);
    const natural = powerOfTwo(Math.min(1 / (mostContinuous || Math.min(1, most)), Math.max(1, LARGEST_ENTRY / most)));
    const factor = Math.max(natural, 1 / natural) > NEAR_ENOUGH ? natural : 1;
    const [lower, upper] = [RoundedSum.of(rowLower[i]), RoundedSum.of(rowUpper[i])];
    let isMoved = false;
    for (let k = start[i]; k < start[i + 1]; k++) {
      for (const side of [lower, upper]) side.add(-value[k] * origin[column[k]]);
      isMoved ||= origin[column[k]] !== 0;
      value[k] *= factor;
    }
    const scaled = (side: number): number => (Math.abs(side) < NEAR_ZERO * Math.min(1, least) ? 0 : factor * side);
    rowLower[i] = scaled(isMoved ? lower.low : rowLower[i]);
    rowUpper[i] = scaled(isMoved ? upper.high : rowUpper[i]);
    return factor;
  });
  const program = {
    cost: given.cost,
    offset: (given.offset ?? 0) + dot(given.cost, origin),
    lower: given.lower.map((bound, j) => bound - origin[j]),
    upper: given.upper.map((bound, j) => bound - origin[j]),
    matrix: { start, column, value },
    rowLower,
    rowUpper,
  };
  return { program, origin, rowFactors };
}

/**
 * Whether a row's coefficients span so wide a range, or an integer variable's is so large, that HiGHS's result needs
 * checking.
 */
export function isIllScaled(program: LinearProgram, integer: Uint8Array): boolean {
  return program.rowLower.some((_, i) => {
    const { least, most, mostContinuous } = entriesOf(program, i, integer);
    return most >= ILL_SCALED * (mostContinuous ? least : Math.min(least, 1));
  });
}

/** The sizes of a row's entries other than 0. */
function entriesOf(
  { matrix }: LinearProgram,
  row: number,
  integer: Uint8Array | undefined,
): { least: number; most: number; mostContinuous: number } {
  let [least, most, mostContinuous] = [Infinity, 0, 0];
  for (let k = matrix.start[row]; k < matrix.start[row + 1]; k++) {
    const size = Math.abs(matrix.value[k]);
    if (size > 0) least = Math.min(least, size);
    most = Math.max(most, size);
    if (!integer?.[matrix.column[k]]) mostContinuous = Math.max(mostContinuous, size);
  }
  return { least, most, mostContinuous };
}

/** A program over x / units, with its rows and its objective times their factors. All are powers of two. */
export interface Equilibrated {
  readonly program: LinearProgram;
  readonly units: Float64Array;
  readonly rowFactors: Float64Array;
  readonly objectiveFactor: number;
}

export function asStated(program: LinearProgram): Equilibrated {
  return { program, units: program.cost.map(() => 1), rowFactors: program.rowLower.map(() => 1), objectiveFactor: 1 };
}

/** Centres the entries of each row and column on 1, with the costs as one more row. */
export function equilibrated(given: LinearProgram): Equilibrated {
  const { cost, matrix } = given;
  const { start } = matrix;
  const entries = start[start.length - 1];
  const withCosts = {
    start: Int32Array.from([...start, entries + cost.length]),
    column: Int32Array.from([...matrix.column.subarray(0, entries), ...cost.keys()]),
    value: Float64Array.from([...matrix.value.subarray(0, entries), ...cost]),
  };
  const units = columnUnits(
    withCosts,
    cost.map(() => 1),
  );
  const rowFactors = given.rowLower.map((_, i) =>
    rowFactor(matrix.column, matrix.value, start[i], start[i + 1], units),
  );
  const value = matrix.value.slice();
  scaleEntries(matrix, value, rowFactors, units);
  const inUnits = cost.map((c, j) => c * units[j]);
  const objectiveFactor = balancedCostFactor(inUnits);
  const program = {
    cost: inUnits.map((c) => objectiveFactor * c),
    lower: given.lower.map((bound, j) => bound / units[j]),
    upper: given.upper.map((bound, j) => bound / units[j]),
    matrix: { ...matrix, value },
    rowLower: given.rowLower.map((bound, i) => bound * rowFactors[i]),
    rowUpper: given.rowUpper.map((bound, i) => bound * rowFactors[i]),
  };
  return { program, units, rowFactors, objectiveFactor };
}
