// A curve's values at the rows of a table, as a function of the parameters.
import type { Differencing } from '../nlp/least-squares/field.js';
import { compile } from '../autodiff/compile.js';
import { describe, modelError } from '../core/checks.js';
import { allFinite, clamp } from '../core/vector.js';
import { ModelBuilder } from '../modelling/builder.js';
import type { Expression } from '../modelling/handles.js';
import { between } from '../modelling/relations.js';
import { densePattern, differenced, type Field } from '../nlp/least-squares/field.js';
import { usualShare } from '../transform/stencil.js';
import type { Parsed } from './formula.js';
import type { Row, Table } from './table.js';
import type { Named, Unknowns } from './unknowns.js';

/** A formula is compiled for this many rows, which the data then pass through in turn. */
const BLOCK = 128;

export function functionCurve(
  curve: (row: Row, parameters: Named) => unknown,
  table: Table,
  unknowns: Unknowns,
  differencing: Differencing,
): Field {
  const values: Field['values'] = (x, out) => {
    const parameters = unknowns.named(x);
    for (let i = 0; i < table.size; i++) {
      const value = curve(table.row(i), parameters);
      if (typeof value !== 'number') throw modelError(`The curve must return a number, not ${describe(value)}.`);
      out[i] = value;
    }
  };
  return differenced(unknowns, densePattern(table.size, unknowns.names.length), values, differencing);
}

/** With exact derivatives. Each cell of the block is a variable of the compiled model, after the parameters. */
export function formulaCurve({ names, build }: Parsed, table: Table, unknowns: Unknowns): Field {
  const { lower, upper } = unknowns;
  const n = lower.length;
  const inputs = names.filter((name) => !unknowns.places.has(name));
  const columns = inputs.map((name) => table.column(name));
  const rows = Math.min(BLOCK, table.size);
  const model = new ModelBuilder();
  const variables = model.addVariables('v', n + rows * inputs.length);
  for (let i = 0; i < rows; i++) {
    const place = (name: string): number => unknowns.places.get(name)?.at ?? n + inputs.indexOf(name) * rows + i;
    model.subjectTo(between(-Infinity, build(names.map((name) => variables[place(name)])) as Expression, Infinity));
  }
  const block = compile(model.draft.snapshot());
  const { start, column } = block.jacobianPattern;
  const [point, unused] = [new Float64Array(block.n), new Float64Array(block.n)];
  const [blockValues, blockJacobian] = [new Float64Array(rows), new Float64Array(column.length)];

  /** The last block overlaps the one before it, so that it is full. */
  const eachBlock = (x: Float64Array, visit: (first: number) => void): void => {
    point.set(x);
    for (let next = 0; next < table.size; next += rows) {
      const first = Math.min(next, table.size - rows);
      columns.forEach((cells, k) => point.set(cells.subarray(first, first + rows), n + k * rows));
      visit(first);
    }
  };
  /** The chain rule gives ∞ · 0 for (t / τ)^β at t = 0, so such entries are replaced by central differences. */
  const replaceUndefined = (entries: Float64Array): void => {
    for (let j = 0; j < n; j++) {
      const step = usualShare({ central: true }) * (Math.abs(point[j]) || 1);
      const ends = [-step, step].map((move) => clamp(point[j] + move, lower[j], upper[j]));
      const [below, above] = ends.map((end) => (block.values(point.with(j, end), blockValues), blockValues.slice()));
      for (let i = 0; i < rows; i++) {
        if (Number.isFinite(entries[i * n + j])) continue;
        entries[i * n + j] = ends[0] < ends[1] ? (above[i] - below[i]) / (ends[1] - ends[0]) : 0;
      }
    }
  };
  return {
    pattern: densePattern(table.size, n),
    values: (x, out) => eachBlock(x, (first) => (block.values(point, blockValues), out.set(blockValues, first))),
    jacobian: (x, all) =>
      eachBlock(x, (first) => {
        const entries = all.subarray(first * n, (first + rows) * n).fill(0);
        block.derivatives(point, unused, blockJacobian);
        for (let i = 0; i < rows; i++) {
          for (let k = start[i]; k < start[i + 1] && column[k] < n; k++) entries[i * n + column[k]] = blockJacobian[k];
        }
        if (!allFinite(entries)) replaceUndefined(entries);
      }),
  };
}
