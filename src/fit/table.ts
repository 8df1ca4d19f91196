import { checkedList, describe, isList, modelError } from '../core/checks.js';
import { listed } from '../diagnose/wording.js';
import type { Data } from './definition.js';

export type Row = Record<string, unknown>;

/** The user's data, whether it came as columns or as rows. */
export class Table {
  readonly names: readonly string[];
  readonly size: number;
  private readonly rows?: readonly Row[];
  private readonly columns: Record<string, ArrayLike<unknown>> = {};
  private readonly copies = new Map<string, Float64Array>();
  private readonly current: Row = {};

  /** `placeOf` words where a row is, for messages. Columns that it owns are finite and never change, and need no copy. */
  constructor(
    data: Data,
    readonly placeOf = (i: number): string => `row ${i}`,
    private readonly ownsColumns = false,
  ) {
    if (typeof data !== 'object' || data === null || ArrayBuffer.isView(data)) {
      throw modelError(
        `The data must be columns, as in { t: […], y: […] }, or an array of rows, not ${describe(data)}.`,
      );
    }
    if (Array.isArray(data)) {
      const stray = data.findIndex((row) => typeof row !== 'object' || row === null || isList(row));
      if (stray >= 0)
        throw modelError(`Row ${stray} of the data must be like { t: 0, y: 1 }, not ${describe(data[stray])}.`);
      [this.rows, this.names, this.size] = [data, Object.keys(data[0] ?? {}), data.length];
    } else {
      this.columns = data as Record<string, ArrayLike<unknown>>;
      this.names = Object.keys(data);
      this.size = this.columns[this.names[0]]?.length ?? 0;
      for (const [k, name] of this.names.entries()) {
        checkedList(this.columns[name], `The column ${name}`, k > 0 ? this.size : undefined);
      }
    }
    if (this.size === 0) throw modelError('The data have no rows.');
  }

  /** Valid until the next call. */
  row(i: number): Row {
    if (this.rows) return this.rows[i];
    for (const name of this.names) this.current[name] = this.columns[name][i];
    return this.current;
  }

  column(name: string): Float64Array {
    this.checkHas(name);
    const given = this.copies.get(name) ?? this.columns[name];
    if ((this.ownsColumns || this.copies.has(name)) && given instanceof Float64Array) return given;
    const values = new Float64Array(this.size);
    for (let i = 0; i < this.size; i++) {
      const cell = this.cell(name, i);
      if (typeof cell !== 'number' || !Number.isFinite(cell)) {
        throw modelError(`In ${this.placeOf(i)}, ${name} must be a finite number, not ${describe(cell)}.`);
      }
      values[i] = cell;
    }
    this.copies.set(name, values);
    return values;
  }

  /** The column, if it holds nothing but finite numbers. */
  numbers(name: string): Float64Array | undefined {
    for (let i = 0; i < this.size; i++) if (!Number.isFinite(this.cell(name, i))) return undefined;
    return this.column(name);
  }

  /** The different cells of these columns: ascending if all are numbers, and otherwise as they first appear. */
  sets(names: readonly string[]): string[] {
    const cells = new Set<number | string>();
    for (const name of names) {
      this.checkHas(name);
      for (let i = 0; i < this.size; i++) cells.add(this.setIn(name, i));
    }
    const all = [...cells];
    if (all.every((cell) => typeof cell === 'number')) all.sort((a, b) => +a - +b);
    return [...new Set(all.map(String))];
  }

  /** Each row's place among a parameter's sets, or in its array of this length. */
  positions(name: string, parameter: string, sets: readonly string[] | number): Int32Array {
    this.checkHas(name);
    const known = typeof sets === 'number' ? Array.from({ length: sets }, (_, k) => String(k)) : sets;
    const places = new Map(known.map((set, k) => [set, k]));
    return new Int32Array(this.size).map((_, i) => {
      const place = places.get(String(this.setIn(name, i)));
      if (place !== undefined) return place;
      const cell = describe(this.cell(name, i));
      throw modelError(
        `In ${this.placeOf(i)}, ${name} is ${cell}, but ${parameter} has values only for ${listed(known)}.`,
      );
    });
  }

  cell(name: string, i: number): unknown {
    return this.rows ? this.rows[i][name] : this.columns[name][i];
  }

  private setIn(name: string, i: number): number | string {
    const cell = this.cell(name, i);
    if ((typeof cell === 'string' && cell !== '') || Number.isFinite(cell)) return cell as number | string;
    throw modelError(`In ${this.placeOf(i)}, ${name} must be a number or a name, not ${describe(cell)}.`);
  }

  private checkHas(name: string): void {
    if (!this.names.includes(name))
      throw modelError(`The data have no column ${name}. The columns are ${this.names.join(', ')}.`);
  }
}
