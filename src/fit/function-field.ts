// A user's function as a field, with differences for its Jacobian.
import type { Problem } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import { frameOf, storedField, type Box, type Field } from '../nlp/least-squares/field.js';
import { densePattern } from '../nlp/least-squares/layout.js';
import { withDifferences, type DifferenceOptions, type Differences } from '../transform/finite-differences.js';
import { findLinear, LinearColumns } from './linear-columns.js';
import { smoothSteps } from './offsets.js';
import { sparsityOf, union } from './sparsity.js';
import type { Unknowns } from './unknowns.js';

/** The share of its norm by which a column of central differences may be wrong. */
export const DIFFERENCE_ERROR = 2e-9;

export interface Differencing {
  readonly relativeStep: number;
  /** Hears of each evaluation that a difference makes. */
  readonly onEvaluation?: () => void;
}

/** What has been found out about a function by trying it, and may not hold elsewhere. */
interface Found {
  readonly isLinear: Uint8Array;
  readonly firstSteps?: Float64Array;
}

/** A pattern that the user has given, or else the point at which it is to be found, if not the starts. */
export type Known = Partial<Found> & { readonly pattern?: SparsePattern; readonly at?: Float64Array };

export interface ProbedField extends Field {
  readonly found: Found;
  /** Another field, if that does not hold at x. */
  readonly revised: (x: Float64Array) => ProbedField | undefined;
}

/** Central differences within the bounds. */
export function differencesOf(
  box: Box,
  pattern: SparsePattern,
  values: Field['values'],
  steps: Pick<DifferenceOptions, 'relativeStep' | 'firstSteps'>,
): { differences: Differences; jacobian: (x: Float64Array, entries: Float64Array) => void } {
  const problem: Problem = {
    ...frameOf(box, pattern),
    values: (x, out) => (values(x, out), 0),
    derivatives: () => undefined,
  };
  const options = { central: true, honorBounds: true, areRowsAlike: true, objectiveColumns: new Int32Array() };
  const differences = withDifferences(problem, { ...options, ...steps }).differences();
  const unused = new Float64Array(problem.n);
  return { differences, jacobian: (x, entries) => differences.derivatives(x, unused, entries) };
}

export function functionField(
  values: Field['values'],
  size: number,
  unknowns: Unknowns,
  { relativeStep, onEvaluation }: Differencing,
  known: Known = {},
): ProbedField {
  const n = unknowns.names.length;
  const counted: Field['values'] = (x, out) => (onEvaluation?.(), values(x, out));
  const probed = tolerant(counted);

  const build = (sparse: SparsePattern | undefined, found: Found): ProbedField => {
    const { isLinear, firstSteps } = found;
    const pattern = sparse ?? densePattern(size, n);
    const [ofLinear, ofOthers] = [1, 0].map((kind) => columnsOf(pattern, (j) => isLinear[j] === kind));
    const linear = ofLinear.column.length > 0 ? new LinearColumns(ofLinear, probed, unknowns) : undefined;
    const others =
      ofOthers.column.length > 0 ? differencesOf(unknowns, ofOthers, counted, { relativeStep, firstSteps }) : undefined;
    const linearEntries = new Float64Array(ofLinear.column.length);
    const jacobian = (x: Float64Array, entries: Float64Array, base: Float64Array): void => {
      linear?.difference(x, linearEntries, base);
      others?.jacobian(x, entries);
      // Backwards, as the others' entries lie at the front of the same array.
      for (let k = entries.length, a = linearEntries.length, b = k - a; a > 0;)
        entries[--k] = isLinear[pattern.column[k]] ? linearEntries[--a] : entries[--b];
    };
    const errorOf = (j: number, norm: number, noise: number): number => {
      if (norm === 0) return 0;
      if (isLinear[j]) return (2 * noise) / Math.abs(linear!.steps[j]);
      return Math.max(DIFFERENCE_ERROR * norm, noise / others!.differences.steps[j]);
    };
    const differences = {
      noise: others?.differences.noise,
      errorOf,
      isNoisy: (i: number) => others?.differences.isNoisy(i) ?? false,
      reset: () => others?.differences.reset(),
    };
    const revised: ProbedField['revised'] = (x) => {
      const here = sparse && !known.pattern ? sparsityOf(probed, size, x, unknowns) : sparse;
      const wider = here === sparse ? sparse : here && union(sparse!, here);
      if (wider !== sparse) return build(wider, found);
      if (linear && !linear.holdsAt(x)) return build(sparse, { firstSteps, isLinear: new Uint8Array(n) });
      if (!others || firstSteps || relativeStep > 0) return undefined;
      const steps = smoothSteps(probed, size, x, unknowns);
      return steps.some(Number.isFinite) ? build(sparse, { isLinear, firstSteps: steps }) : undefined;
    };
    const linearPart = linear && { ...storedField(ofLinear, n, values, linear.difference.bind(linear)), differences };
    return { ...storedField(pattern, n, values, jacobian), linearPart, differences, found, revised };
  };
  return build(known.pattern ?? sparsityOf(probed, size, known.at ?? unknowns.start, unknowns), {
    firstSteps: known.firstSteps,
    isLinear: known.isLinear ?? (relativeStep > 0 ? new Uint8Array(n) : findLinear(probed, size, unknowns)),
  });
}

/** A function may refuse a point that is only tried, far from any that its user meant. It is undefined there. */
function tolerant(values: Field['values']): Field['values'] {
  return (x, out) => {
    try {
      values(x, out);
    } catch {
      out.fill(NaN);
    }
  };
}

function columnsOf(pattern: SparsePattern, isKept: (j: number) => boolean): SparsePattern {
  const { start, column } = pattern;
  if (column.every(isKept)) return pattern;
  let count = 0;
  const starts = start.map((end, i) => {
    for (let k = start[i - 1] ?? 0; k < end; k++) count += Number(isKept(column[k]));
    return count;
  });
  const kept = new Int32Array(count);
  for (let k = 0, to = 0; to < count; k++) if (isKept(column[k])) kept[to++] = column[k];
  return { start: starts, column: kept };
}
