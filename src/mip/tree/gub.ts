import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import { INTEGER_NOISE, isBinary } from '../box.js';

/** Generalised upper bound sets: binary variables of which at most one is 1. */
export class GubSets {
  /** For each member, the largest set it is in. */
  private readonly setOf = new Map<number, readonly number[]>();

  constructor(rows: readonly Row[], box: Box, integer: Uint8Array) {
    for (const { columns, values, lower, upper } of rows) {
      const weight = values[0];
      const limit = (weight > 0 ? upper : lower) / weight;
      if (columns.length < 3 || !(limit < 2 - INTEGER_NOISE)) continue;
      if (!columns.every((j, k) => values[k] === weight && isBinary(box, integer, j))) continue;
      for (const j of columns) if (columns.length > (this.setOf.get(j)?.length ?? 0)) this.setOf.set(j, columns);
    }
  }

  /** Splits the variable's set into two runs whose sums of x are as equal as possible, the smaller sum first. */
  split(variable: number, x: Float64Array): [number[], number[]] | undefined {
    const members = this.setOf.get(variable) ?? [];
    const total = members.reduce((sum, j) => sum + x[j], 0);
    let best = { place: 0, head: 0, lighter: INTEGER_NOISE };
    for (let place = 1, head = 0; place < members.length; place++) {
      head += x[members[place - 1]];
      const lighter = Math.min(head, total - head);
      if (lighter > best.lighter) best = { place, head, lighter };
    }
    if (best.place === 0) return undefined;
    const [head, tail] = [members.slice(0, best.place), members.slice(best.place)];
    return 2 * best.head < total ? [head, tail] : [tail, head];
  }
}
