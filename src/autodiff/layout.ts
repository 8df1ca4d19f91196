import { groupByKey, type Groups } from '../core/grouping.js';
import type { SparsePattern } from '../core/sparse.js';
import { IntList } from '../graph/lists.js';
import { Kind } from '../graph/node-analysis.js';
import { Space } from '../wasm/space.js';
import { Stage, type Batch } from './assembler.js';
import type { Machine } from './machine.js';
import type { Terms } from './terms.js';

/** The order of evaluation. The functions of a level use only those of earlier levels. */
export interface Schedule {
  readonly functions: Int32Array;
  readonly functionStart: Int32Array;
  /** Triples: a batch, and the range of its terms that belong to one level. */
  readonly runs: Int32Array;
  readonly runStart: Int32Array;
  /** Pairs: an address in memory, and the parametric node whose value belongs there. */
  readonly parametric: Int32Array;
  /** The highest stage whose results depend on a parameter. */
  readonly parametricStage: Stage;
}

/** Copies each term's numbers and indices to its place in its batch, level after level. */
export function placeTerms(terms: Terms, jacobian: SparsePattern, batches: Batch[], machine: Machine): Schedule {
  const { start: functionStart, items: functions } = groupByLevel(terms, jacobian);
  const levels = functionStart.length - 1;
  const placer = new TermPlacer(terms, batches, machine, levels);
  const runStart = new Int32Array(levels + 1);
  placer.placeAll(functions, functionStart, runStart);
  const { runs, parametric, parametricStage } = placer;
  return { functions, functionStart, runs: runs.data, runStart, parametric: parametric.view(), parametricStage };
}

function groupByLevel(terms: Terms, { start, column }: SparsePattern): Groups {
  const { n, intermediates } = terms;
  const level = new Int32Array(terms.functions);
  let top = 0;
  for (let f = 0; f < intermediates; f++) {
    for (let k = start[f + 1] - 1; k >= start[f] && column[k] >= n; k--) {
      level[f] = Math.max(level[f], level[column[k] - n] + 1);
    }
    top = Math.max(top, level[f] + 1);
  }
  return groupByKey(level.fill(top, intermediates), top + 1, terms.space);
}

/** The columns of a table with a row for each batch. */
const enum Field {
  Count,
  Inputs,
  Constants,
  Indices,
  Numbers,
  LastStage,
  Size,
}

class TermPlacer {
  readonly runs: IntList;
  readonly parametric: IntList;
  parametricStage = Stage.Value;
  private readonly table: Int32Array;
  private readonly placed: Int32Array;
  private readonly latestRun: Int32Array;

  constructor(
    private readonly terms: Terms,
    batches: Batch[],
    private readonly machine: Machine,
    levels: number,
  ) {
    this.runs = new IntList(3 * Math.min(terms.shape.length, levels * batches.length));
    this.parametric = new IntList(
      terms.analysis.kind.includes(Kind.Parametric) ? 2 * terms.finder.constants.length : 0,
    );
    this.table = Int32Array.from(
      batches.flatMap(({ count, shape, indices, numbers, pairs }) => [
        count,
        shape.inputCount,
        shape.constantCount,
        indices,
        numbers,
        pairs.length > 0 ? Stage.Hessian : shape.inputCount > 0 ? Stage.Gradient : Stage.Value,
      ]),
    );
    this.placed = new Int32Array(batches.length);
    this.latestRun = new Int32Array(batches.length).fill(-1);
  }

  /** @compiled if resident(this.terms.shape.data) */
  placeAll(functions: Int32Array, functionStart: Int32Array, runStart: Int32Array): void {
    for (let level = 0; level < functionStart.length - 1; level++) {
      for (let k = functionStart[level]; k < functionStart[level + 1]; k++) this.place(functions[k], runStart[level]);
      runStart[level + 1] = this.runs.length;
    }
  }

  private place(f: number, firstRunOfLevel: number): void {
    const { terms, table } = this;
    const { memory, indices } = this.machine;
    const inputs = terms.finder.inputs.data;
    const inputEntry = terms.jacobian.inputEntry.data;
    let input = terms.inputStart[f];
    let constant = terms.constantStart[f];
    for (let term = terms.termStart[f]; term < terms.termStart[f + 1]; term++) {
      const batch = Field.Size * terms.shape.data[term];
      const count = table[batch + Field.Count];
      const inputCount = table[batch + Field.Inputs];
      const lane = this.nextLane(terms.shape.data[term], firstRunOfLevel);
      const index = table[batch + Field.Indices] + lane;
      const number = table[batch + Field.Numbers] + lane;
      indices[index] = terms.n + f;
      for (let k = 1; k <= inputCount; k++, input++) {
        indices[index + k * count] = inputs[input];
        indices[index + (k + inputCount) * count] = inputEntry[input];
      }
      memory[number] = terms.factor.data[term];
      const known = this.parametric.length;
      for (let k = 1; k <= table[batch + Field.Constants]; k++) this.placeConstant(constant++, number + k * count);
      if (this.parametric.length === known) continue;
      // The chain rule may carry an intermediate's value into any derivative, and a gradient into its weight.
      const isChained = f < terms.intermediates || this.readsIntermediate(index, count, inputCount);
      this.parametricStage = Math.max(this.parametricStage, isChained ? Stage.Hessian : table[batch + Field.LastStage]);
    }
  }

  private readsIntermediate(index: number, count: number, inputCount: number): boolean {
    for (let k = 1; k <= inputCount; k++) if (this.machine.indices[index + k * count] >= this.terms.n) return true;
    return false;
  }

  private nextLane(batch: number, firstRunOfLevel: number): number {
    const { runs, latestRun } = this;
    const lane = this.placed[batch]++;
    if (latestRun[batch] < firstRunOfLevel) {
      latestRun[batch] = runs.length;
      runs.push(batch);
      runs.push(lane);
      runs.push(lane);
    }
    runs.data[latestRun[batch] + 2]++;
    return lane;
  }

  private placeConstant(index: number, address: number): void {
    const { analysis, finder } = this.terms;
    const node = finder.constants.data[index];
    this.machine.memory[address] = analysis.value[node];
    if (analysis.kind[node] !== Kind.Parametric) return;
    this.parametric.push(address);
    this.parametric.push(node);
  }
}

/** The lower triangle of the Hessian over all columns. Tells the machine where each second derivative goes. */
export function liftedHessianPattern(
  batches: Batch[],
  machine: Machine,
  columns: number,
  size: number,
  space: Space,
): SparsePattern {
  const entries = (machine.curvatureEntries = space.ints(size));
  const pattern = { start: space.ints(columns + 1), column: space.ints(size) };
  space.during((scratch) => {
    const rows = scratch.ints(size);
    for (const batch of batches) {
      const { pairs, count } = batch;
      const inputs = (pair: number): number => batch.indices + (1 + pairs[pair]) * count;
      for (let pair = 0, at = batch.curvatures; pair < pairs.length; pair += 2, at += count) {
        listPairs(machine.indices, inputs(pair), inputs(pair + 1), { rows, columns: entries }, at, count);
      }
    }
    numberEntries(groupByKey(entries, columns, scratch), rows, entries, pattern);
  });
  return { start: pattern.start, column: space.trim(pattern.column, pattern.start[columns]) };
}

/** @compiled if long(count) && resident(indices) */
function listPairs(
  indices: Int32Array,
  first: number,
  second: number,
  out: { rows: Int32Array; columns: Int32Array },
  at: number,
  count: number,
): void {
  for (let lane = 0; lane < count; lane++) {
    out.rows[at + lane] = Math.max(indices[first + lane], indices[second + lane]);
    out.columns[at + lane] = Math.min(indices[first + lane], indices[second + lane]);
  }
}

/**
 * Writes the pattern and each pair's entry in it. Going column by column leaves every row in order, with no sorting.
 * @compiled if resident(entries)
 */
function numberEntries(byColumn: Groups, rows: Int32Array, entries: Int32Array, pattern: SparsePattern): void {
  const { start, column } = pattern;
  const size = start.length - 1;
  /** For each row, 1 + the latest column seen in it, and later its next free entry. */
  const cursor = new Int32Array(start.length);
  for (let j = 0; j < size; j++) {
    for (let k = byColumn.start[j]; k < byColumn.start[j + 1]; k++) {
      const row = rows[byColumn.items[k]];
      if (cursor[row] <= j) start[row + 1]++;
      cursor[row] = j + 1;
    }
  }
  for (let row = 0; row < size; row++) start[row + 1] += start[row];
  cursor.set(start);
  for (let j = 0; j < size; j++) {
    for (let k = byColumn.start[j]; k < byColumn.start[j + 1]; k++) {
      const row = rows[byColumn.items[k]];
      if (cursor[row] === start[row] || column[cursor[row] - 1] !== j) column[cursor[row]++] = j;
      entries[byColumn.items[k]] = cursor[row] - 1;
    }
  }
}
