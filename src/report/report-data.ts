import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { changedControls } from '../options/settings.js';
import { variablesOf } from '../verdict/activity.js';
import type { Course, History } from './history.js';
import { pictureOf, type Picture, type Trajectory } from './picture.js';
import { rangeTablesOf, type RangeTables } from './range-tables.js';
import { shownValues } from './solution.js';
import { tablesOf, type Explained, type Tables } from './tables.js';

/** The names of two goals, and their values at each point of the trade-off between them. */
export interface TradeOffCurve {
  readonly names: string[];
  readonly points: number[][];
}

export interface ReportInput extends Explained {
  readonly title?: string;
  readonly history: History;
  readonly warnings: readonly string[];
  readonly trajectories?: readonly Trajectory[];
  /** With the values at this result's own point. */
  readonly tradeOff?: TradeOffCurve & { readonly own: number[] };
}

/** The Jacobian's pattern on a grid of cells, each with the number of entries that fall in it. */
export interface Sparsity {
  readonly width: number;
  readonly height: number;
  readonly cells: Float64Array;
}

/** All that the views show. Plain data, so that it can be embedded in a page or leave a worker. */
export interface ReportData extends Tables, Pick<ReportInput, 'tradeOff'> {
  readonly title: string;
  readonly result: Omit<Result, 'x' | 'constraints' | 'duals' | 'reducedCosts'>;
  /** Of a linear program. */
  readonly ranges?: RangeTables;
  readonly size: { variables: number; integers: number; constraints: number; nonzeros: number };
  readonly maximize: boolean;
  /** Those that are not at their defaults, as `name=value`. */
  readonly controls: readonly string[];
  readonly warnings: readonly string[];
  readonly diagnosis: Diagnosis;
  readonly course: Course;
  readonly sparsity: Sparsity;
  /** Absent unless there is a feasible point to show. */
  readonly solution?: Picture;
}

const MOST_CELLS = 240;

export function reportData(input: ReportInput): ReportData {
  const { title, subject, result, diagnosis, history, settings, warnings, trajectories, tradeOff } = input;
  const { problem } = subject;
  const { status, code, message, method, objective, feasible, feasibilityError, optimalityError } = result;
  const { certificate, search, counts, times, misses } = result;
  const verdict = { status, code, message, method, objective, feasible, feasibilityError, optimalityError };
  const tables = tablesOf(input);
  const isUsable = feasible && status !== 'unbounded';
  return {
    title: title ?? 'Karush report',
    result: { ...verdict, certificate, search, counts, times, misses },
    tradeOff,
    size: {
      variables: problem.n,
      integers: problem.integer.reduce((sum, flag) => sum + flag, 0),
      constraints: problem.m,
      nonzeros: problem.jacobianPattern.column.length,
    },
    maximize: problem.maximize,
    controls: changedControls(settings).map((name) => `${name}=${settings[name]}`),
    warnings,
    diagnosis,
    course: history.course(result),
    sparsity: sparsityOf(problem),
    ...tables,
    ranges: result.ranges && rangeTablesOf(result.ranges, tables),
    solution: isUsable
      ? pictureOf(tables.variables.names, shownValues(variablesOf(problem, result)), problem.integer, trajectories)
      : undefined,
  };
}

function sparsityOf({ n, m, jacobianPattern: { start, column } }: Problem): Sparsity {
  const width = Math.min(n, MOST_CELLS);
  const height = Math.min(m, MOST_CELLS);
  const cells = new Float64Array(width * height);
  for (let i = 0; i < m; i++) {
    const line = Math.floor((i * height) / m) * width;
    for (let k = start[i]; k < start[i + 1]; k++) cells[line + Math.floor((column[k] * width) / n)]++;
  }
  return { width, height, cells };
}
