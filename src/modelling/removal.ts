import type { SparseMatrix } from '../core/sparse.js';
import { leavesOf } from './collections.js';
import type { Draft, RowHandle } from './draft.js';
import { checkedConstraint, type Constraint } from './handles.js';

/** Takes constraints out of a model, with the rows that state their rules. Later rows move up. */
export function remove(draft: Draft, given: unknown): void {
  const constraints = new Set(leavesOf(given).map((each) => checkedConstraint(draft, each, 'remove')));
  const gone = new Set<RowHandle>(constraints);
  for (const constraint of gone) {
    const { rows = [], variables = [] } = draft.parts.get(constraint) ?? {};
    const soft = draft.softs.get(constraint);
    for (const row of rows) if (row.index >= 0) gone.add(row);
    // Variables keep their places, so those that only served the constraint become constants.
    for (const j of [...variables, soft?.under ?? [], soft?.over ?? []].flat()) {
      draft.lower[j] = draft.upper[j] = draft.integer[j] = 0;
    }
    draft.parts.delete(constraint);
    draft.softs.delete(constraint);
  }
  if (gone.size === 0) return;

  const handles = draft.constraints.slice() as Constraint[];
  const kept = [...handles.keys()].filter((i) => !gone.has(handles[i]));
  for (const handle of gone as Set<Constraint>) Object.assign(handle, { formerName: handle.name, index: -1 });
  kept.forEach((i, index) => Object.assign(handles[i], { index }));
  for (const table of [draft.constraints, draft.rowNames, draft.rowLower, draft.rowUpper, draft.rowNode]) {
    kept.forEach((i, index) => (table[index] = table[i]));
    table.length = kept.length;
  }
  for (const list of [draft.complements, draft.disjunctions] as object[][]) {
    const moved = list.map((each) => ('row' in each ? { ...each, row: handles[each.row as number].index } : each));
    list.length = 0;
    for (const each of moved) if (!('row' in each && each.row === -1)) list.push(each);
  }

  const { rowLinear, dualStart, scalingFactors } = draft.imported;
  const keptOf = (values?: Float64Array): Float64Array | undefined =>
    values && Float64Array.from(kept, (i) => values[i] ?? 0);
  draft.imported = {
    ...draft.imported,
    rowLinear: rowLinear && rowsOf(rowLinear, kept),
    dualStart: keptOf(dualStart),
    scalingFactors: scalingFactors && { ...scalingFactors, rows: keptOf(scalingFactors.rows) },
  };
  draft.removedRows += gone.size;
  draft.revision++;
}

/** Those of the ascending rows that the matrix has. */
function rowsOf({ start, column, value }: SparseMatrix, wanted: readonly number[]): SparseMatrix {
  const rows = wanted.filter((i) => i + 1 < start.length);
  const starts = new Int32Array(rows.length + 1);
  rows.forEach((i, k) => (starts[k + 1] = starts[k] + start[i + 1] - start[i]));
  const matrix = {
    start: starts,
    column: new Int32Array(starts[rows.length]),
    value: new Float64Array(starts[rows.length]),
  };
  rows.forEach((i, k) => {
    matrix.column.set(column.subarray(start[i], start[i + 1]), starts[k]);
    matrix.value.set(value.subarray(start[i], start[i + 1]), starts[k]);
  });
  return matrix;
}
