import { Degree, type Problem } from '../../core/problem.js';
import type { SparsePattern } from '../../core/sparse.js';
import { type Differences, withDifferences } from '../../transform/finite-differences.js';

export type Box = Pick<Problem, 'lower' | 'upper'>;

/** A vector function of the parameters, with its Jacobian. */
export interface Field {
  readonly pattern: SparsePattern;
  readonly values: (x: Float64Array, out: Float64Array) => void;
  readonly jacobian: (x: Float64Array, entries: Float64Array) => void;
  /** Present if the Jacobian comes from differences. */
  readonly differences?: Differences;
}

export interface Differencing {
  readonly relativeStep: number;
  /** Hears of each evaluation that a difference makes. */
  readonly onEvaluation?: () => void;
}

export function densePattern(rows: number, columns: number): SparsePattern {
  const start = new Int32Array(rows + 1).map((_, i) => i * columns);
  return { start, column: new Int32Array(rows * columns).map((_, k) => k % columns) };
}

/** The parameters within their bounds as a problem with these rows, which are free, and no functions yet. */
export function frameOf(
  { lower, upper }: Box,
  jacobianPattern: SparsePattern,
): Omit<Problem, 'values' | 'derivatives'> {
  const [n, m] = [lower.length, jacobianPattern.start.length - 1];
  return {
    n,
    m,
    lower,
    upper,
    rowLower: new Float64Array(m).fill(-Infinity),
    rowUpper: new Float64Array(m).fill(Infinity),
    integer: new Uint8Array(n),
    complements: [],
    maximize: false,
    objectiveDegree: Degree.General,
    rowDegree: new Uint8Array(m).fill(Degree.General),
    jacobianPattern,
  };
}

/** A field whose Jacobian comes from central differences within the bounds. */
export function differenced(
  unknowns: Box,
  pattern: SparsePattern,
  values: Field['values'],
  { relativeStep, onEvaluation }: Differencing,
): Field {
  const problem: Problem = {
    ...frameOf(unknowns, pattern),
    values: (x, out) => (onEvaluation?.(), values(x, out), 0),
    derivatives: () => undefined,
  };
  const options = { central: true, honorBounds: true, objectiveColumns: new Int32Array(), relativeStep };
  const differences = withDifferences(problem, options).differences();
  const unused = new Float64Array(problem.n);
  return { pattern, values, jacobian: (x, entries) => differences.derivatives(x, unused, entries), differences };
}
