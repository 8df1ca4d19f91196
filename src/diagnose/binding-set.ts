import type { Result } from '../core/result.js';
import { rowName, variableName } from '../graph/algebraic-model.js';
import type { ActiveSet } from './active-system.js';
import { isBinding, isWeak, rowsOf, slackOf, variablesOf } from '../verdict/activity.js';
import type { Examined } from './diagnosis.js';
import { indicesWhere } from './select.js';
import { derivativesAt } from './derivatives.js';
import { listed, namesOf } from './wording.js';

/** The active set at an optimum, and a warning if strict complementarity fails there. */
export function bindingSet(subject: Examined, result: Result): { set: ActiveSet; warnings: string[] } {
  const { problem } = subject;
  const { n, m, integer, complements } = problem;
  const rows = rowsOf(problem, result);
  const variables = variablesOf(problem, result);
  const names = namesOf(subject);

  // Of a complementary pair, the side that is nearer to zero counts as active.
  const offZero = (row: number): number => Math.abs(rows.value[row]) / rows.unit[row];
  const rowSide = complements.filter(({ row, variable }) => offZero(row) < slackOf(variables, variable));
  const heldRows = new Set(rowSide.map(({ row }) => row));
  const bothSides = complements.filter(({ row, variable }) => {
    return Math.max(offZero(row), slackOf(variables, variable)) < 1e-3;
  });

  const weak = [
    ...indicesWhere(m, (i) => isWeak(rows, i)).map((i) => rowName(names, i)),
    ...bothSides.map(({ row }) => rowName(names, row)),
    ...indicesWhere(n, (j) => !integer[j] && isWeak(variables, j)).map((j) => `the bound of ${variableName(names, j)}`),
  ];
  const set = {
    n,
    rows: indicesWhere(m, (i) => rows.lower[i] === rows.upper[i] || heldRows.has(i) || isBinding(rows, i)),
    variables: indicesWhere(n, (j) => !integer[j] && !isBinding(variables, j)),
    jacobian: { ...problem.jacobianPattern, value: derivativesAt(problem, result.x).jacobian },
  };
  const warning = `The point is on the verge of ${listed(weak)}, which binds at no price, so the derivatives hold in one direction at most.`;
  return { set, warnings: weak.length > 0 ? [warning] : [] };
}
