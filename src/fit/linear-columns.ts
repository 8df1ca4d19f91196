// The parameters in which a function is affine. Their differences have no error of truncation, so a long step gives
// them to the last digit, as a line over Unix time needs.
import { randomAt } from '../core/random.js';
import type { SparsePattern } from '../core/sparse.js';
import { clamp } from '../core/vector.js';
import type { Box, Field } from '../nlp/least-squares/field.js';
import { colourColumns } from '../transform/colouring.js';
import type { Unknowns } from './unknowns.js';

/** Values are on a line if they miss it by less than this share of their change, and so many of their rounding errors. */
const STRAIGHT = { share: 1e-9, roundings: 100 };
/** Where a line is tested, between a point and the end of its step. No symmetry is likely to fall there. */
const BETWEEN = 0.381966;
/** A step is taken again if it changed the values by less than this share of their terms. */
const SHORT = 0.02;
/** The share of their steps over which the columns are checked. */
const NEARBY = 1e-4;

/** The end of a step away from 0, or else to the side that has room for more of it. */
function stepped(x: number, length: number, lower: number, upper: number): number {
  const [ahead, back] = [x < 0 ? -length : length, x < 0 ? length : -length].map((move) =>
    clamp(x + move, lower, upper),
  );
  return Math.abs(ahead - x) >= Math.abs(back - x) / 2 ? ahead : back;
}

/** Takes each name in turn, if it has an effect and the function stays affine with it. */
export function findLinear(values: Field['values'], size: number, unknowns: Unknowns): Uint8Array {
  const { start, lower, upper } = unknowns;
  const isLinear = new Uint8Array(start.length);
  const [base, middle, end, known] = [0, 0, 0, 0].map(() => new Float64Array(size));
  values(start, base);
  known.set(base);
  let far = start;
  for (const { at, length = 1 } of unknowns.byFreedom()) {
    const further = far.slice();
    for (let j = at; j < at + length; j++)
      further[j] = stepped(
        start[j],
        Math.max(1, Math.abs(start[j])) * (0.5 + randomAt(2, j + 1) / 2),
        lower[j],
        upper[j],
      );
    values(further, end);
    if (end.every((value, i) => value === known[i])) continue;
    values(
      further.map((value, j) => start[j] + BETWEEN * (value - start[j])),
      middle,
    );
    let [miss, change, terms] = [0, 0, 0];
    for (let i = 0; i < size; i++) {
      miss += (middle[i] - base[i] - BETWEEN * (end[i] - base[i])) ** 2;
      change += (end[i] - known[i]) ** 2;
      terms += base[i] ** 2 + end[i] ** 2;
    }
    const rounding = STRAIGHT.roundings * Number.EPSILON * Math.sqrt(terms);
    if (!(Math.sqrt(miss) <= STRAIGHT.share * Math.sqrt(change) + rounding && Math.sqrt(change) > rounding)) continue;
    isLinear.fill(1, at, at + length);
    known.set(end);
    far = further;
  }
  return isLinear;
}

export class LinearColumns {
  /** Those of the last differences. */
  readonly steps: Float64Array;
  private readonly colourOf: Int32Array;
  private readonly colours: number;
  private readonly sample: Float64Array;

  /** `pattern` has these columns only. */
  constructor(
    readonly pattern: SparsePattern,
    private readonly values: Field['values'],
    private readonly box: Box,
  ) {
    const n = box.lower.length;
    const { start, items } = colourColumns(pattern, n);
    this.colours = start.length - 1;
    this.colourOf = new Int32Array(n).fill(-1);
    for (let c = 0; c < this.colours; c++) for (const j of items.subarray(start[c], start[c + 1])) this.colourOf[j] = c;
    this.steps = new Float64Array(n);
    this.sample = new Float64Array(pattern.start.length - 1);
  }

  /** `base` has the values at x. */
  difference(x: Float64Array, entries: Float64Array, base: Float64Array): void {
    const lengths = x.map((value) => Math.max(1, Math.abs(value)));
    for (let c = 0; c < this.colours; c++) this.probe(c, x, lengths, entries, base);
    const again = new Set<number>();
    this.balanced(x, entries, base).forEach((length, j) => {
      if (!(lengths[j] < SHORT * length && length < Infinity && this.steps[j] !== 0)) return;
      lengths[j] = length;
      again.add(this.colourOf[j]);
    });
    for (const c of again) this.probe(c, x, lengths, entries, base);
  }

  /** Whether the long steps give the derivatives at x. They do not if the function bends or breaks on their way. */
  holdsAt(x: Float64Array): boolean {
    const { sample, steps } = this;
    const { start, column } = this.pattern;
    const [base, entries] = [new Float64Array(sample.length), new Float64Array(column.length)];
    this.values(x, base);
    this.difference(x, entries, base);
    const near = x.map((value, j) => value + NEARBY * (1 + randomAt(3, j + 1)) * steps[j]);
    this.values(near, sample);
    let [miss, terms] = [0, 0];
    base.forEach((value, i) => {
      if (!Number.isFinite(value)) return;
      let [rest, size] = [sample[i] - value, Math.abs(value)];
      for (let k = start[i]; k < start[i + 1]; k++) {
        rest -= entries[k] * (near[column[k]] - x[column[k]]);
        size += Math.abs(entries[k] * x[column[k]]) + Math.abs(entries[k] * steps[column[k]]);
      }
      miss += rest * rest;
      terms += size * size;
    });
    return Math.sqrt(miss) <= STRAIGHT.roundings * Number.EPSILON * Math.sqrt(terms);
  }

  private probe(
    colour: number,
    x: Float64Array,
    lengths: Float64Array,
    entries: Float64Array,
    base: Float64Array,
  ): void {
    const { colourOf, sample, steps, box } = this;
    const { start, column } = this.pattern;
    const point = x.slice();
    for (let j = 0; j < x.length; j++) {
      if (colourOf[j] === colour) steps[j] = (point[j] = stepped(x[j], lengths[j], box.lower[j], box.upper[j])) - x[j];
    }
    this.values(point, sample);
    for (let i = 0; i < sample.length; i++) {
      for (let k = start[i]; k < start[i + 1]; k++)
        if (colourOf[column[k]] === colour) entries[k] = steps[column[k]] && (sample[i] - base[i]) / steps[column[k]];
    }
  }

  /** For each column, the step that changes its values by as much as their terms. */
  private balanced(x: Float64Array, entries: Float64Array, base: Float64Array): Float64Array {
    const { start, column } = this.pattern;
    const [terms, squares] = [new Float64Array(x.length), new Float64Array(x.length)];
    for (let i = 0; i < base.length; i++) {
      let size = Math.abs(base[i]);
      for (let k = start[i]; k < start[i + 1]; k++) size += Math.abs(entries[k] * x[column[k]]);
      for (let k = start[i]; k < start[i + 1] && size < Infinity; k++) {
        terms[column[k]] += size * size;
        squares[column[k]] += entries[k] * entries[k];
      }
    }
    return terms.map((sum, j) => Math.sqrt(sum / squares[j]));
  }
}
