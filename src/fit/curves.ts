// A formula or a function, with its data, as what a fit needs.
import { describe, modelError } from '../core/checks.js';
import { lazy } from '../core/lazy.js';
import type { Field } from '../nlp/least-squares/field.js';
import type { Starts } from './definition.js';
import { formulaField, type Input } from './formula-field.js';
import { parseEquation, type Parsed } from './formula.js';
import { functionField, type Differencing, type Known } from './function-field.js';
import { Program } from './program.js';
import type { Row, Table } from './table.js';
import { checkStarts, Unknowns, type Named, type Use } from './unknowns.js';

export interface Curve {
  readonly table: Table;
  readonly unknowns: Unknowns;
  readonly observed: Float64Array;
  /** What is fitted, the columns that the curve is a function of, and those that only tell its sets apart. */
  readonly response: string;
  readonly inputs: readonly string[];
  readonly sets: readonly string[];
  readonly formula?: string;
  /** At other rows, a function starts from what is `known` of it. */
  readonly over: (table: Table, known?: Known) => Field;
}

export function formulaCurve(formula: string, table: Table, starts: Starts): Curve {
  checkStarts(starts);
  const isColumn = (name: string): boolean => table.names.includes(name);
  const { left, right, response } = parseEquation(formula, (name) => Object.hasOwn(starts, name) || isColumn(name));
  const unknowns = unknownsOf(left, right, table, starts);
  const { places } = unknowns;
  const program = new Program(right, right.names.map(isColumn));
  const linear = linearNames(program, right, unknowns, table);

  const over = (rows: Table): Field => {
    const indices = new Map<string, Int32Array>();
    const inputs = right.names.map((name): Input => {
      const { parameter = name, column } = right.indexed.get(name) ?? {};
      const place = places.get(parameter);
      if (!place) return { cells: rows.column(name) };
      if (column === undefined) return { at: place.at };
      const key = JSON.stringify([column, place.sets ? indexColumns(right, parameter) : place.length]);
      if (!indices.has(key)) indices.set(key, rows.positions(column, parameter, place.sets ?? place.length!));
      return { at: place.at, index: indices.get(key) };
    });
    return formulaField(program, inputs, rows.size, unknowns, linear);
  };
  const sets = [...new Set(Array.from(right.indexed.values(), ({ column }) => column))];
  const inputs = right.names.filter(isColumn);
  return { table, unknowns, observed: observedIn(table, left, response), response, inputs, sets, formula, over };
}

function indexColumns({ indexed }: Parsed, name: string): string[] {
  return [...indexed.values()].flatMap(({ parameter, column }) => (parameter === name ? [column] : []));
}

function strangerError(name: string, { names }: Table, advice = ''): Error {
  return modelError(
    `${name} is neither a parameter with a start nor a column. The columns are ${names.join(', ')}.${advice}`,
  );
}

function unknownsOf(left: Parsed, right: Parsed, table: Table, starts: Starts): Unknowns {
  const uses = new Map<string, Use>();
  for (const name of right.names) {
    const { parameter = name, column } = right.indexed.get(name) ?? {};
    if (table.names.includes(parameter)) {
      if (column === undefined) continue;
      throw modelError(`${parameter} is a column, and so cannot have a value for each ${column}.`);
    }
    if (column !== undefined && right.names.includes(parameter))
      throw modelError(`The formula has both ${parameter} and ${name}. Give one of them another name.`);
    const sets = column === undefined ? undefined : lazy(() => table.sets(indexColumns(right, parameter)));
    uses.set(parameter, { sets, isWidth: right.widths.has(name) });
  }
  for (const name of Object.keys(starts)) {
    if (table.names.includes(name) && [...left.names, ...right.names].includes(name))
      throw modelError(`${name} is both a parameter and a column. The columns are ${table.names.join(', ')}.`);
    if (left.names.includes(name)) throw modelError(`The parameter ${name} cannot be on the formula's left side.`);
    if (!uses.has(name)) throw modelError(`${name} has a start, but is not in the formula.`);
  }
  for (const name of left.names) if (!table.names.includes(name)) throw strangerError(name, table);
  const unknowns = new Unknowns(starts, uses);
  for (const [name, { length }] of unknowns.places) {
    if (length !== undefined && !uses.get(name)!.sets)
      throw modelError(`The start of ${name} must be one number, unless the formula has it as ${name}[column].`);
  }
  return unknowns;
}

/** Only these may lack a start. Any other such name is likely a column that is misspelt, as t is in a + b * tt. */
function linearNames(program: Program, { names, indexed }: Parsed, unknowns: Unknowns, table: Table): number[] {
  const linear = new Set<number>();
  let bare: string | undefined;
  for (const { name, hasStart } of unknowns.byFreedom()) {
    const own = [...names.keys()].filter((k) => (indexed.get(names[k])?.parameter ?? names[k]) === name);
    const isLinear = program.isLinearIn(new Set([...linear, ...own]));
    if (!hasStart && !isLinear)
      throw strangerError(name, table, ' Only a parameter that enters linearly needs no start.');
    if (!hasStart && own.some((k) => program.isBareFactor(k))) bare ??= name;
    if (isLinear) for (const k of own) if (program.inputs[k]) linear.add(k);
  }
  if (bare) throw strangerError(bare, table);
  return [...linear];
}

function observedIn(table: Table, left: Parsed, response: string): Float64Array {
  if (response === left.names[0]) return table.column(response);
  const inputs = left.names.map((name) => ({ cells: table.column(name) }));
  const [none, observed] = [new Float64Array(), new Float64Array(table.size)];
  const program = new Program(
    left,
    left.names.map(() => true),
  );
  formulaField(program, inputs, table.size, { lower: none, upper: none }).values(none, observed);
  const row = observed.findIndex((value) => !Number.isFinite(value));
  if (row >= 0) throw modelError(`${response} is undefined in ${table.placeOf(row)}.`);
  return observed;
}

export function functionCurve(
  curve: (row: Row, parameters: Named) => unknown,
  table: Table,
  starts: Starts,
  response: string,
  differencing: Differencing,
): Curve {
  const unknowns = new Unknowns(starts);
  const observed = table.column(response);
  // The columns that it reads tell the report what to plot against.
  const read = new Set<string>();
  const watched = new Proxy(table.row(0), { get: (row, name) => (read.add(String(name)), Reflect.get(row, name)) });
  curve(watched, unknowns.named(unknowns.start));
  const over: Curve['over'] = (rows, known) => {
    const values: Field['values'] = (x, out) => {
      const parameters = unknowns.named(x);
      for (let i = 0; i < rows.size; i++) {
        const value = curve(rows.row(i), parameters);
        if (typeof value !== 'number') throw modelError(`The curve must return a number, not ${describe(value)}.`);
        out[i] = value;
      }
    };
    return functionField(values, rows.size, unknowns, differencing, known);
  };
  return { table, unknowns, observed, response, inputs: table.names.filter((name) => read.has(name)), sets: [], over };
}
