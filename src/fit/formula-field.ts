// A formula's values at rows of data, as a function of the parameters, with exact derivatives.
import { clamp } from '../core/vector.js';
import { Block, type Box, type Field } from '../nlp/least-squares/field.js';
import { layoutOf, patternOf, type Layout } from '../nlp/least-squares/layout.js';
import { usualShare } from '../transform/stencil.js';
import type { Program, Schedule } from './program.js';
import { Tape } from './tape.js';

/** What a name stands for: a column, or the parameter `at`, plus the row's entry of `index` if it has one for each set. */
export type Input = { readonly cells: Float64Array } | { readonly at: number; readonly index?: Int32Array };

/** `linear` lists the names in which the formula is affine. */
export function formulaField(
  program: Program,
  inputs: readonly Input[],
  size: number,
  box: Box,
  linear: readonly number[] = [],
): Field {
  const rows = new Rows(program, inputs, size, box);
  const plain = program.schedule([]);
  const block = new Block(rows.grouping);
  const values: Field['values'] = (x, out) =>
    block.each(() => {
      rows.run(plain, x, block);
      for (let i = 0; i < block.count; i++) out[block.rows[i]] = block.values[i];
    });
  const linearPart = linear.length > 0 ? { values, ...rows.derivativesIn(linear) } : undefined;
  return { values, ...rows.derivativesIn(rows.parameters), linearPart };
}

class Rows {
  /** Rows of the same sets form a group. It has no columns. */
  readonly grouping: Layout;
  readonly parameters: number[];
  private readonly tape: Tape;

  constructor(
    private readonly program: Program,
    private readonly inputs: readonly Input[],
    size: number,
    private readonly box: Box,
  ) {
    this.parameters = [...inputs.keys()].filter((name) => 'at' in inputs[name] && program.inputs[name]);
    const indices = [...new Set(inputs.flatMap((input) => ('at' in input && input.index ? [input.index] : [])))];
    const { start, rows } = indices.length > 0 ? groupsBy(indices) : { start: Int32Array.of(0, size), rows: undefined };
    const columns = { start: new Int32Array(start.length), column: new Int32Array() };
    this.grouping = { n: box.lower.length, start, rows, columns };
    this.tape = new Tape(program, new Block(this.grouping).rows.length, size);
  }

  derivativesIn(names: readonly number[]): Pick<Field, 'layout' | 'sweep'> {
    const { program, tape } = this;
    const { start, rows } = this.grouping;
    const places = Array.from(start.subarray(1), (_, g) =>
      names.map((name) => this.placeOf(name, rows?.[start[g]] ?? start[g])),
    );
    // Two names are one parameter where a[home] and a[away] have the same set.
    const columns = places.map((group) => [...new Set(group)].sort((a, b) => a - b));
    const slots = places.map((group, g) => group.map((j) => columns[g].indexOf(j)));
    const layout = { ...this.grouping, columns: patternOf(columns) };
    const [schedule, block] = [program.schedule(names), new Block(layout)];
    const sweep: Field['sweep'] = (x, visit) =>
      block.each(({ group, count, entries }) => {
        this.run(schedule, x, block);
        entries.fill(0, 0, count * columns[group].length);
        let sum = 0;
        for (let k = 0; k < names.length; k++) {
          const { scale, node } = program.partials[names[k]]!;
          const [from, to, r] = [tape.placeOf(node), slots[group][k] * count, tape.registers];
          for (let i = 0; i < count; i++) sum += entries[to + i] += scale * r[from + i];
        }
        if (!Number.isFinite(sum)) this.replaceUndefined(schedule, x, block, columns[group]);
        visit(block);
      });
    return { layout, sweep };
  }

  /** Writes the block's values. The first block of a group takes in the parameters, for itself and those after it. */
  run(
    schedule: Schedule,
    x: Float64Array,
    block: Block,
    isNewPoint = block.first === this.grouping.start[block.group],
  ): void {
    const { program, inputs, tape } = this;
    const { rows, count, values } = block;
    const r = tape.registers;
    if (isNewPoint) {
      for (const name of this.parameters) r[tape.placeOf(program.inputs[name]!)] = x[this.placeOf(name, rows[0])];
      tape.prepare(schedule, count);
    }
    for (let name = 0; name < inputs.length; name++) {
      const [input, node] = [inputs[name], program.inputs[name]];
      if (!('cells' in input) || !node) continue;
      const [{ cells }, to] = [input, tape.placeOf(node)];
      for (let i = 0; i < count; i++) r[to + i] = cells[rows[i]];
    }
    tape.run(schedule, count, block.first);
    const [from, { scale }] = [tape.placeOf(program.value.node), program.value];
    for (let i = 0; i < count; i++) values[i] = scale * r[from + i];
  }

  private placeOf(name: number, row: number): number {
    const { at, index } = this.inputs[name] as Extract<Input, { at: number }>;
    return at + (index ? index[row] : 0);
  }

  /** The chain rule gives ∞ · 0 for (t / τ)^β at t = 0, so such entries are replaced by central differences. */
  private replaceUndefined(schedule: Schedule, x: Float64Array, block: Block, columns: readonly number[]): void {
    const { lower, upper } = this.box;
    const { count, values } = block;
    columns.forEach((j, slot) => {
      const entries = block.entries.subarray(slot * count, (slot + 1) * count);
      if (entries.every(Number.isFinite)) return;
      const step = usualShare({ central: true }) * (Math.abs(x[j]) || 1);
      const ends = [-step, step].map((move) => clamp(x[j] + move, lower[j], upper[j]));
      const [below, above] = ends.map((end) => (this.run(schedule, x.with(j, end), block, true), values.slice()));
      entries.forEach((entry, i) => {
        if (!Number.isFinite(entry)) entries[i] = ends[0] < ends[1] ? (above[i] - below[i]) / (ends[1] - ends[0]) : 0;
      });
    });
    this.run(schedule, x, block, true);
  }
}

function groupsBy(indices: readonly Int32Array[]): Pick<Layout, 'start' | 'rows'> {
  const [{ length }, width] = [indices[0], indices.length];
  const column = new Int32Array(length * width).map((_, k) => indices[k % width][Math.floor(k / width)]);
  return layoutOf({ start: new Int32Array(length + 1).map((_, i) => i * width), column }, 0);
}
