// Measurements of several quantities, with gaps, as one table with a row for each.
import { checkedList, checkFields, describe, modelError } from '../core/checks.js';
import { listed } from '../diagnose/wording.js';
import type { Data, FitOptions } from '../fit/definition.js';
import { Table } from '../fit/table.js';
import type { DynamicsFitOptions } from './definition.js';

/** The table has the columns t, quantity and value. The options' sigma and weights are for its rows. */
export function samplesOf(
  data: Data,
  quantities: readonly string[],
  options: DynamicsFitOptions<object>,
): [Table, FitOptions] {
  const given = new Table(data);
  // A row may leave out what was not measured.
  const columns = Array.isArray(data) ? [...new Set(data.flatMap(Object.keys))] : given.names;
  const spreads = (['sigma', 'weights'] as const).filter((name) => typeof options[name] === 'object');
  const cited = spreads.flatMap((name) => Object.values(options[name] ?? {}));
  const measured = columns.filter((name) => name !== 't' && !cited.includes(name));
  const stranger = measured.find((name) => !quantities.includes(name));
  if (stranger !== undefined) throw modelError(`The column ${stranger} is neither t nor one of ${listed(quantities)}.`);
  const times = given.column('t');
  const cells = measured.flatMap((name) =>
    [...times.keys()].filter((i) => !Number.isNaN(given.cell(name, i) ?? NaN)).map((i) => ({ name, i })),
  );
  if (cells.length === 0) throw modelError(`The data have no value of ${listed(quantities)}.`);

  const long = {
    t: cells.map(({ i }) => times[i]),
    quantity: cells.map(({ name }) => name),
    value: cells.map(({ name, i }) => given.cell(name, i)),
  };
  const table = new Table(long, (k) => `row ${cells[k].i} of ${cells[k].name}`);
  const spread = spreads.map((option) => {
    const byColumn = options[option] as Record<string, unknown>;
    checkFields(byColumn, option, measured);
    const valueOf = ({ name, i }: (typeof cells)[number]): unknown => {
      const own = byColumn[name];
      if (typeof own === 'number') return own;
      if (typeof own !== 'string') return checkedList(own, `The ${option} of ${name}, if not a number,`, given.size)[i];
      if (!columns.includes(own)) throw modelError(`The data have no column ${describe(own)}.`);
      return given.cell(own, i);
    };
    return [option, cells.map(valueOf)];
  });
  return [table, { ...options, ...Object.fromEntries(spread) }];
}
