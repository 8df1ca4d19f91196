import type { SparseMatrix } from '../core/sparse.js';
import { IntList, RealList } from '../graph/lists.js';
import { Space } from '../wasm/space.js';
import { PatternBuilder } from './pattern-builder.js';

/**
 * The lifted functions' Jacobian, a row at a time. A function without terms has a constant row, which is then the only
 * copy of its coefficients; a dense matrix in a model makes millions of those. The others keep a linear part beside it.
 */
export class JacobianBuilder {
  /** 1 for a function whose row is constant. */
  readonly isConstant: Uint8Array;
  /** By function; columns are in no order and may repeat. The row in hand is written at the end. */
  readonly linearStart: Int32Array;
  readonly linearColumn: IntList;
  readonly linearValue: RealList;
  /** The Jacobian entry of each linear coefficient, and of each input of each term. */
  readonly linearEntry: IntList;
  readonly inputEntry: IntList;
  /** Pairs: the first entry of a run of those that change, and the one after its last. */
  readonly changing: IntList;
  private readonly pattern: PatternBuilder;
  private readonly value: RealList;
  private mostLinear = 0;

  constructor(
    columns: number,
    functions: number,
    likelyEntries: number,
    private readonly space: Space,
    scratch: Space,
  ) {
    this.isConstant = space.flags(functions);
    this.linearStart = space.ints(functions + 1);
    this.linearColumn = new IntList(likelyEntries, space);
    this.linearValue = new RealList(likelyEntries, space);
    this.linearEntry = new IntList(likelyEntries, space);
    this.inputEntry = new IntList(likelyEntries, scratch);
    this.changing = new IntList(functions + 2, space);
    this.pattern = new PatternBuilder(columns, functions, likelyEntries, space, scratch);
    this.value = new RealList(likelyEntries, space);
  }

  addLinear(column: number, coefficient: number): void {
    this.linearColumn.push(column);
    this.linearValue.push(coefficient);
  }

  /** Ends function f. `inputs` lists those of all terms so far. */
  endRow(f: number, inputs: IntList): void {
    const from = this.linearStart[f];
    // Terms without inputs hold only parameters, and add nothing to the row.
    if (inputs.length === this.inputEntry.length) {
      this.addConstantRow(from);
      this.isConstant[f] = 1;
      this.mostLinear = Math.max(this.mostLinear, this.linearColumn.length);
      this.linearColumn.length = this.linearValue.length = from;
    } else this.addChangingRow(from, inputs);
    this.linearStart[f + 1] = this.linearColumn.length;
  }

  /** Call after the last row. */
  matrix(): SparseMatrix {
    const { pattern, space } = this;
    this.value.resize(pattern.column.length);
    // The linear lists held each constant row for a moment.
    for (const list of [this.linearColumn, this.linearValue]) list.data.fill(0, list.length, this.mostLinear);
    for (const list of [
      this.linearColumn,
      this.linearValue,
      this.linearEntry,
      this.changing,
      pattern.column,
      this.value,
    ])
      list.data = space.trim(list.data, list.length);
    const { start, column } = this.pattern.pattern();
    return { start, column, value: this.value.view() };
  }

  private addConstantRow(from: number): void {
    const { pattern } = this;
    const { data: columns, length: to } = this.linearColumn;
    const coefficients = this.linearValue.data;
    const shift = pattern.column.length - from;
    const inOrder = pattern.addRow(columns, from, to);
    this.value.resize(pattern.column.length);
    const entries = this.value.data;
    if (inOrder) for (let k = from; k < to; k++) entries[shift + k] = coefficients[k];
    else for (let k = from; k < to; k++) entries[pattern.entryOf(columns[k])] += coefficients[k];
  }

  private addChangingRow(from: number, inputs: IntList): void {
    const { pattern, linearColumn, inputEntry, changing } = this;
    const first = pattern.column.length;
    for (let k = inputEntry.length; k < inputs.length; k++) pattern.add(inputs.data[k]);
    for (let k = from; k < linearColumn.length; k++) pattern.add(linearColumn.data[k]);
    pattern.endRow();
    for (let k = inputEntry.length; k < inputs.length; k++) inputEntry.push(pattern.entryOf(inputs.data[k]));
    for (let k = from; k < linearColumn.length; k++) this.linearEntry.push(pattern.entryOf(linearColumn.data[k]));
    if (changing.length > 0 && changing.data[changing.length - 1] === first) changing.length--;
    else changing.push(first);
    changing.push(pattern.column.length);
  }
}
