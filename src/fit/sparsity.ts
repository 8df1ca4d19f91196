// Which of a function's values depend on which parameters. Ranges of parameters are moved, and those that change a value
// are split. Ranges that share no value are moved at once, so a sparse function takes about log n evaluations.
import { randomAt } from '../core/random.js';
import type { SparsePattern } from '../core/sparse.js';
import { clamp } from '../core/vector.js';
import type { Box, Field } from '../nlp/least-squares/field.js';
import { densePattern } from '../nlp/least-squares/layout.js';
import { colourColumns } from '../transform/colouring.js';

const PARTS = 4;
/** As a share of a parameter's size, or of 1: so long that a rounded value shows it too. */
const MOVE = 0.05;
/** A pattern is not worth having if, of at least so many ranges, a value depends on more than this share on average. */
const DENSE = { ranges: 24, share: 0.3 };

/** The pattern near x. Undefined if it is dense. */
export function sparsityOf(
  values: Field['values'],
  size: number,
  x: Float64Array,
  box: Box,
): SparsePattern | undefined {
  const n = x.length;
  if (n < DENSE.ranges) return undefined;
  const movedFrom = (value: number, j: number): number => {
    const move = MOVE * Math.max(1, Math.abs(value)) * (1 + randomAt(1, j + 1));
    const [below, above] = [value - box.lower[j], box.upper[j] - value];
    return clamp(above >= Math.min(move, below) ? value + move : value - move, box.lower[j], box.upper[j]);
  };
  // A factor of 0 would hide what it multiplies.
  const base = x.map((value, j) => value || movedFrom(value, j));
  const moved = base.map(movedFrom);
  const [before, after] = [new Float64Array(size), new Float64Array(size)];
  values(base, before);

  let span = PARTS;
  while (span < n) span *= PARTS;
  let pattern = densePattern(size, 1);
  for (; span > 1; span /= PARTS) {
    const { start, column } = pattern;
    const colours = colourColumns(pattern, Math.ceil(n / span));
    const colourOf = new Int32Array(n);
    /** For each entry, a bit for each part of its range that has changed its value. */
    const hits = new Uint8Array(column.length);
    for (let colour = 0; colour < colours.start.length - 1; colour++) {
      const ranges = colours.items.subarray(colours.start[colour], colours.start[colour + 1]);
      for (const range of ranges) colourOf[range] = colour + 1;
      for (let part = 0; part < PARTS; part++) {
        const firsts = ranges.map((range) => (range + part / PARTS) * span).filter((first) => first < n);
        if (firsts.length === 0) continue;
        const probe = base.slice();
        for (const first of firsts) probe.set(moved.subarray(first, first + span / PARTS), first);
        values(probe, after);
        for (let i = 0; i < size; i++) {
          if (after[i] === before[i]) continue;
          for (let k = start[i]; k < start[i + 1]; k++)
            if (colourOf[column[k]] === colour + 1 && (column[k] + part / PARTS) * span < n) hits[k] |= 1 << part;
        }
      }
    }
    pattern = split(pattern, hits);
    const count = Math.ceil(n / (span / PARTS));
    if (count >= DENSE.ranges && pattern.column.length > DENSE.share * size * count) return undefined;
  }
  return pattern;
}

function split({ start, column }: SparsePattern, hits: Uint8Array): SparsePattern {
  const columns: number[] = [];
  const starts = start.map((_, i) => {
    for (let k = start[i - 1] ?? 0; k < start[i]; k++) {
      for (let part = 0; part < PARTS; part++) if (hits[k] & (1 << part)) columns.push(column[k] * PARTS + part);
    }
    return columns.length;
  });
  return { start: starts, column: Int32Array.from(columns) };
}

/** The entries of both. It is `known` itself if `found` has no others. */
export function union(known: SparsePattern, found: SparsePattern): SparsePattern {
  const columns: number[] = [];
  const start = known.start.map((end, i) => {
    let [a, b] = [known.start[i - 1] ?? 0, found.start[i - 1] ?? 0];
    while (a < end || b < found.start[i]) {
      const j = Math.min(a < end ? known.column[a] : Infinity, b < found.start[i] ? found.column[b] : Infinity);
      if (a < end && known.column[a] === j) a++;
      if (b < found.start[i] && found.column[b] === j) b++;
      columns.push(j);
    }
    return columns.length;
  });
  return columns.length === known.column.length ? known : { start, column: Int32Array.from(columns) };
}
