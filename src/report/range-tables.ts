import type { Ranges, Spans } from '../core/result.js';
import type { TableData, Tables } from './tables.js';

/** In each, the value is a cost or a limit, and the bounds are the ends of its range. */
export interface RangeTables {
  readonly costs: TableData;
  readonly limits: TableData;
}

type Line = readonly [table: TableData, spans: Spans, index: number];

/** The limits are those of the constraints, and then the variables' bounds that have a price. */
export function rangeTablesOf({ costs, bounds, limits }: Ranges, { variables, constraints }: Tables): RangeTables {
  const linesOf = (table: TableData, spans: Spans): Line[] => table.names.map((_, index) => [table, spans, index]);
  const priced = linesOf(variables, bounds).filter(([, , j]) => variables.isOnBound[j] && variables.price[j] !== 0);
  return {
    costs: tableOf('variable', linesOf(variables, costs)),
    limits: tableOf('constraint', [...linesOf(constraints, limits), ...priced]),
  };
}

function tableOf(about: TableData['about'], lines: readonly Line[]): TableData {
  const numbers = (field: keyof Spans): Float64Array => Float64Array.from(lines, ([, spans, i]) => spans[field][i]);
  return {
    ...{ about, value: numbers('value'), lower: numbers('lower'), upper: numbers('upper') },
    names: lines.map(([table, , i]) => (table.about === about ? table.names[i] : `bound of ${table.names[i]}`)),
    price: Float64Array.from(lines, ([{ price }, , i]) => price[i]),
    states: lines.map(([{ states }, , i]) => states[i]),
    isOnBound: lines.map(() => 0),
    isUnpriced: lines.map(([{ isUnpriced }, , i]) => isUnpriced[i]),
  };
}
