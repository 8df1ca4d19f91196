import { entriesByColumn } from '../core/grouping.js';
import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import { normInf, violation } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import { presolve, presolveTolerance } from '../transform/presolve/presolve.js';
import { withEquations, type Linked } from './linked.js';
import type { Requirement } from './prober.js';
import { columnsOf, largest, indicesWhere } from './select.js';

/** Beyond this share of the rows, a neighbourhood is no cheaper to test than the whole model. */
const NEIGHBOURHOOD_SHARE = 0.25;
/** Nor are the rows with a multiplier beyond this share. */
const PRICED_SHARE = 0.9;

/**
 * Sets that may hold a conflict, the small ones first: ever wider neighbourhoods of the worst row, then the rows with a
 * multiplier at the least-infeasible point, then everything. Each has the bounds of its rows' variables.
 */
export function* suspects(linked: Linked, result: Result, settings: Settings): Generator<Requirement[]> {
  const { problem } = linked;
  const { m, rowLower, rowUpper } = problem;
  const { constraints, duals } = result;
  const excess = (i: number): number => violation(constraints[i], rowLower[i], rowUpper[i]);
  const refusal =
    result.code === Code.InfeasibleRowBounds && presolve(problem, { tolerance: presolveTolerance(settings) });
  const worst = refusal && 'code' in refusal && refusal.code === result.code ? [refusal.index] : largest(m, 1, excess);
  for (const rows of neighbourhoods(problem, worst)) yield requirementsOf(linked, rows);

  const least = 1e-6 * normInf(duals);
  const priced = indicesWhere(m, (i) => Math.abs(duals[i]) > least);
  if (priced.length > 0 && priced.length < PRICED_SHARE * m) yield requirementsOf(linked, priced);
  yield requirementsOf(linked, [...duals.keys()]);
}

/** The rows within one more shared variable each time, whenever their number has doubled. */
function* neighbourhoods({ n, m, jacobianPattern }: Problem, seeds: readonly number[]): Generator<number[]> {
  const { start, column } = jacobianPattern;
  const byColumn = entriesByColumn(jacobianPattern, n);
  const reached = new Set(seeds);
  const followed = new Uint8Array(n);
  let tested = 0;
  for (let rim = seeds; rim.length > 0 && reached.size <= NEIGHBOURHOOD_SHARE * m;) {
    if (reached.size >= 2 * tested) {
      tested = reached.size;
      yield [...reached].sort((a, b) => a - b);
    }
    const beyond: number[] = [];
    for (const j of rim.flatMap((i) => [...column.subarray(start[i], start[i + 1])])) {
      for (let k = byColumn.start[j]; k < byColumn.start[j + 1] && !followed[j]; k++) {
        const row = byColumn.row[byColumn.items[k]];
        if (!reached.has(row)) beyond.push(row);
        reached.add(row);
      }
      followed[j] = 1;
    }
    rim = beyond;
  }
}

function requirementsOf({ problem, sums }: Linked, rows: readonly number[]): Requirement[] {
  const { m, lower, upper, rowLower, rowUpper, jacobianPattern } = problem;
  const limited = rows.filter((i) => i < m - sums && (rowLower[i] > -Infinity || rowUpper[i] < Infinity));
  const bounded = columnsOf(jacobianPattern, withEquations(problem, sums, limited), problem.n).filter(
    (j) => lower[j] > -Infinity || upper[j] < Infinity,
  );
  return [...limited, ...bounded.map((j) => m + j)];
}
