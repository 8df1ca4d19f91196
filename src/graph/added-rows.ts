import { type AlgebraicModel, rowName } from './algebraic-model.js';
import type { Graph } from './graph.js';

export interface AddedRow {
  readonly name: string;
  readonly node: number;
  readonly lower: number;
  readonly upper: number;
}

/** The model with more rows after its own. `graph` begins with the model's, and has their nodes too. */
export function withAddedRows(model: AlgebraicModel, graph: Graph, rows: readonly AddedRow[]): AlgebraicModel {
  const { rowLinear, dualStart, scalingFactors: factors, names } = model;
  const joined = <T>(head: ArrayLike<T>, of: (row: AddedRow) => T): T[] => Array.from(head).concat(rows.map(of));
  const padded = (head?: Float64Array): Float64Array | undefined => head && Float64Array.from(joined(head, () => 0));
  const rowNames = Array.from(model.rowNode, (_, i) => rowName(names, i));
  return {
    ...model,
    graph,
    rowLower: Float64Array.from(joined(model.rowLower, ({ lower }) => lower)),
    rowUpper: Float64Array.from(joined(model.rowUpper, ({ upper }) => upper)),
    rowLinear: { ...rowLinear, start: Int32Array.from(joined(rowLinear.start, () => rowLinear.start.at(-1)!)) },
    rowNode: Int32Array.from(joined(model.rowNode, ({ node }) => node)),
    dualStart: padded(dualStart),
    scalingFactors: factors && { ...factors, rows: padded(factors.rows) },
    names: { ...names, rows: joined(rowNames, ({ name }) => name) },
  };
}
