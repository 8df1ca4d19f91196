// Big-M strengthening. Where a row is switched by the binaries of a set-packing row Σ y ≤ 1 (a "choice"), each case can
// have an M of its own (Trespalacios and Grossmann 2015): f(x) ≤ Σ U_k·y_k, with U_k the maximum of f in case k.
import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import { RoundedSum } from '../../safe/rounding.js';
import { copyOf, isBinary } from '../box.js';
import { atMost, packRows } from '../rows.js';
import type { PropagatorOf } from './probing.js';

/** Σ coefficient·x by variable, without the variables of the choice. */
type Form = ReadonlyMap<number, number>;

/** An inequality with members of the choice in it, as form ≤ limits[k] in case k. */
interface Switched {
  readonly place: number;
  readonly form: Form;
  readonly limits: readonly number[];
}

/** Rows grow by an entry for each case, and every pair of a choice's rows is compared. */
const MOST_CASES = 8;
const LONGEST_ROW = 20;
const MOST_ROWS = 60;
/** In matrix entries read. */
const MOST_WORK = 3e6;
/** A row is rewritten only if one of its limits falls by this share of their spread. */
const LEAST_GAIN = 0.05;
/** Beside a larger constant, the limits of the other cases would be lost to rounding. */
const LARGEST_CONSTANT = 1e6;
/** A case whose limit is this near the constant, relatively, gets no entry. */
const NEARLY_EQUAL = 1e-12;

/** The rows in their order. Those that could be strengthened are new objects. */
export function tightenByChoices(
  given: readonly Row[],
  box: Box,
  integer: Uint8Array,
  propagatorOf: PropagatorOf,
): readonly Row[] {
  const choices = given.filter((row) => isChoice(row, box, integer));
  if (choices.length === 0) return given;
  const rows = [...given];
  const propagator = propagatorOf(packRows(given));
  const trial = copyOf(box);
  for (const choice of choices) {
    if (propagator.work > MOST_WORK) break;
    const members = choice.columns;
    // If Σ y ≤ 1 is an inequality, the last case is that every y is 0.
    const cases = members.length + Number(choice.lower !== choice.upper);
    const places = new Set(members.flatMap((j) => propagator.rowsOf(j)));
    const switched = [...places].flatMap((place) => switchedBy(rows[place], place, members, cases, integer) ?? []);
    if (switched.length === 0 || switched.length > MOST_ROWS) continue;
    const tight = switched.map(({ limits }) => [...limits]);
    for (let k = 0; k < cases; k++) {
      members.forEach((j, place) => (trial.lower[j] = trial.upper[j] = Number(place === k)));
      if (propagator.run(trial, members))
        switched.forEach((row, i) => (tight[i][k] = limitIn(k, row, switched, trial)));
      for (const j of [...members, ...propagator.narrowed])
        [trial.lower[j], trial.upper[j]] = [box.lower[j], box.upper[j]];
      propagator.work += switched.length ** 2;
    }
    switched.forEach(({ place, form, limits }, i) => {
      const spread = Math.max(...limits) - Math.min(...limits);
      if (limits.some((limit, k) => limit - tight[i][k] > LEAST_GAIN * spread))
        rows[place] = rowOf(form, members, tight[i]);
    });
  }
  return rows;
}

function isChoice({ columns, values, lower, upper }: Row, box: Box, integer: Uint8Array): boolean {
  const limit = (values[0] > 0 ? upper : lower) / values[0];
  const isUniform = columns.every((j, k) => values[k] === values[0] && isBinary(box, integer, j));
  return columns.length >= 2 && columns.length <= MOST_CASES && limit === 1 && isUniform;
}

function switchedBy(
  row: Row,
  place: number,
  members: readonly number[],
  cases: number,
  integer: Uint8Array,
): Switched | undefined {
  const { columns, values, lower, upper } = row;
  if (Number.isFinite(lower) === Number.isFinite(upper) || columns.length > LONGEST_ROW) return undefined;
  if (columns.every((j) => integer[j])) return undefined;
  const side = Number.isFinite(upper) ? 1 : -1;
  const form = new Map(columns.map((j, k) => [j, side * values[k]]));
  const limit = side > 0 ? upper : -lower;
  const limits = Array.from({ length: cases }, (_, k) =>
    form.has(members[k]) ? RoundedSum.of(limit, -form.get(members[k])!).high : limit,
  );
  for (const j of members) form.delete(j);
  return { place, form, limits };
}

/** For any λ ≥ 0 and another row g ≤ c, f ≤ λ·c + max(f − λ·g) over the box. The best λ cancels a variable. */
function limitIn(k: number, { form, limits }: Switched, others: readonly Switched[], box: Box): number {
  let least = Math.min(limits[k], mostOf(form, form, 0, 0, box));
  for (const other of others) {
    for (const [j, a] of form) {
      const weight = a / (other.form.get(j) ?? 0);
      if (weight > 0 && weight < Infinity)
        least = Math.min(least, mostOf(form, other.form, weight, other.limits[k], box));
    }
  }
  return least;
}

/** weight·limit + max(form − weight·other), rounded up. */
function mostOf(form: Form, other: Form, weight: number, limit: number, { lower, upper }: Box): number {
  const sum = RoundedSum.of(weight * limit);
  const add = (j: number, a: number, b: number): void => {
    const end = a + b > 0 ? upper[j] : lower[j];
    // If the coefficients cancel exactly, the variable needs no bound. A finite one still enters the rounding error.
    const at = a + b === 0 && !Number.isFinite(end) ? 0 : end;
    if (!Number.isFinite(at)) return sum.add(Infinity);
    sum.add(a * at);
    sum.add(b * at);
  };
  for (const [j, a] of form) add(j, a, -weight * (other.get(j) ?? 0));
  for (const [j, b] of other) if (!form.has(j)) add(j, 0, -weight * b);
  return sum.high;
}

/**
 * The row form ≤ Σ limits[k]·y_k. Its side is the limit of the all-zero case, or else the largest limit, which saves
 * entries.
 */
function rowOf(form: Form, members: readonly number[], limits: readonly number[]): Row {
  const largest = Math.max(...limits);
  const upper = limits[members.length] ?? (largest < LARGEST_CONSTANT ? largest : Math.min(...limits));
  const differs = (k: number): boolean => Math.abs(upper - limits[k]) > NEARLY_EQUAL * Math.abs(upper);
  const entries = [...form, ...members.flatMap((j, k) => (differs(k) ? [[j, upper - limits[k]]] : []))];
  const shortfall = Math.max(0, ...members.map((_, k) => (differs(k) ? 0 : limits[k] - upper)));
  return atMost(
    entries.map(([j]) => j),
    entries.map(([, a]) => a),
    upper + shortfall,
  );
}
