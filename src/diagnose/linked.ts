// Rows that share long sums are examined with a variable for each sum. Its equation is no requirement: it always holds.
import { compile } from '../autodiff/compile.js';
import type { Problem } from '../core/problem.js';
import { NO_NODE } from '../graph/algebraic-model.js';
import { withNamedSums } from '../reformulate/long-sums.js';
import type { Examined } from './diagnosis.js';

export interface Linked extends Examined {
  /** So many of the last variables and rows are those of sums. */
  readonly sums: number;
  forward(x: Float64Array): Float64Array;
}

/** For questions of feasibility alone. */
export function linkedOf(subject: Examined): Linked {
  const { problem, model } = subject;
  const named = problem.longSums && model && withNamedSums({ ...model, objectiveNode: NO_NODE }, problem, false, true);
  return named ? { ...named, problem: compile(named.model) } : { ...subject, sums: 0, forward: (x) => x };
}

/** Some of the user's rows, and then the equations of all the sums that they hold. */
export function withEquations({ n, m, jacobianPattern }: Problem, sums: number, rows: readonly number[]): number[] {
  const { start, column } = jacobianPattern;
  const reached = new Set(rows);
  for (const i of reached)
    for (let k = start[i + 1] - 1; k >= start[i] && column[k] >= n - sums; k--) reached.add(column[k] - n + m);
  return [...reached];
}
