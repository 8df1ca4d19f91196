import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { violation } from '../core/vector.js';
import { isBinding, rowsOf, variablesOf, type Bounded } from '../verdict/activity.js';
import type { Diagnosis, Examined } from '../diagnose/diagnosis.js';
import { excessesAt } from '../diagnose/violations.js';
import { namesOf } from '../diagnose/wording.js';
import { rowName, variableName } from '../graph/algebraic-model.js';
import { heldAt } from '../graph/disjunctions.js';
import { changedControls, type Settings } from '../options/settings.js';
import type { Course, History } from './history.js';

export interface ReportInput {
  readonly title?: string;
  readonly subject: Examined;
  readonly result: Result;
  readonly diagnosis: Diagnosis;
  readonly history: History;
  readonly settings: Settings;
}

export type RowState = '' | 'binding' | 'violated' | 'conflict';

export interface TableData extends Omit<Bounded, 'unit' | 'objectiveUnit'> {
  readonly names: readonly string[];
  readonly states: readonly RowState[];
}

/** The Jacobian's pattern on a grid of cells, each with the number of entries that fall in it. */
export interface Sparsity {
  readonly width: number;
  readonly height: number;
  readonly cells: Float64Array;
}

/** All that the views show. Plain data, so that it can be embedded in a page or leave a worker. */
export interface ReportData {
  readonly title: string;
  readonly result: Omit<Result, 'x' | 'constraints' | 'duals' | 'reducedCosts'>;
  readonly size: { variables: number; integers: number; constraints: number; nonzeros: number };
  readonly maximize: boolean;
  /** Those that are not at their defaults, as `name=value`. */
  readonly controls: readonly string[];
  readonly diagnosis: Diagnosis;
  readonly course: Course;
  readonly sparsity: Sparsity;
  readonly variables: TableData;
  readonly constraints: TableData;
}

const MOST_CELLS = 240;

export function reportData({ title, subject, result, diagnosis, history, settings }: ReportInput): ReportData {
  const problem = heldAt(subject.problem, subject.model, result.x);
  const { status, code, message, method, objective, feasible, feasibilityError, optimalityError } = result;
  const { search, counts, times } = result;
  const verdict = { status, code, message, method, objective, feasible, feasibilityError, optimalityError };
  const names = namesOf(subject);
  const excesses = feasible ? undefined : excessesAt(problem, result.x, settings);
  const isOutside = (j: number): boolean =>
    !feasible && !(violation(result.x[j], problem.lower[j], problem.upper[j]) === 0);
  const isViolated = (i: number): boolean => !!excesses && excesses[i] > 1;
  return {
    title: title ?? 'Karush report',
    result: { ...verdict, search, counts, times },
    size: {
      variables: problem.n,
      integers: problem.integer.reduce((sum, flag) => sum + flag, 0),
      constraints: problem.m,
      nonzeros: problem.jacobianPattern.column.length,
    },
    maximize: problem.maximize,
    controls: changedControls(settings).map((name) => `${name}=${settings[name]}`),
    diagnosis,
    course: history.course(result),
    sparsity: sparsityOf(problem),
    variables: tableOf(variablesOf(problem, result), (j) => variableName(names, j), isOutside, feasible, diagnosis),
    constraints: tableOf(rowsOf(problem, result), (i) => rowName(names, i), isViolated, feasible, diagnosis),
  };
}

function tableOf(
  items: Bounded,
  nameOf: (index: number) => string,
  isViolated: (index: number) => boolean,
  feasible: boolean,
  { findings }: Diagnosis,
): TableData {
  const members = findings.filter(({ kind, about }) => kind === 'conflict' && about === items.about);
  const conflict = new Set(members.map(({ index }) => index));
  const stateOf = (_: number, i: number): RowState => {
    if (conflict.has(i)) return 'conflict';
    if (isViolated(i)) return 'violated';
    return feasible && isBinding(items, i) ? 'binding' : '';
  };
  const { about, value, lower, upper, price } = items;
  return {
    about,
    value,
    lower,
    upper,
    price,
    names: Array.from(items.value, (_, i) => nameOf(i)),
    states: Array.from(items.value, stateOf),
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
