import { argumentsOf, coefficientsOf, type Graph, Op } from '../graph/graph.js';
import type { Interval } from '../graph/intervals.js';
import { above, below, RoundedSum } from '../safe/rounding.js';
import { Pressure } from './pressure.js';

/** value + Σ slopeChanges[k]·(how far `argument` is beyond corners[k]), where the first term goes on below its corner too. */
export interface Piecewise {
  readonly argument: number;
  readonly value: number;
  /** Rising. */
  readonly corners: readonly number[];
  readonly slopeChanges: Float64Array;
  /** The nodes of max(argument − corner, 0). */
  readonly hinges: readonly number[];
}

/** One straight piece, of which the argument has covered a share between these bounds. */
interface Segment {
  readonly from: number;
  readonly width: number;
  readonly rise: number;
  readonly lower: number;
  readonly upper: number;
}

/** Undefined unless the node has the form that `piecewise` gives a table with a kink. */
export function piecewiseAt(graph: Graph, node: number): Piecewise | undefined {
  const { op, first, second, constants } = graph;
  const constantAt = (at: number): number => (op[at] === Op.Constant ? constants[first[at]] : NaN);
  if (op[node] !== Op.Dot || second[node] < 4 || constantAt(graph.lists[first[node] + 1]) !== 1) return undefined;
  const [, line, ...hinges] = argumentsOf(graph, node);
  const differences = [line];
  for (const hinge of hinges) {
    const [difference, zero, more] = op[hinge] === Op.Max ? argumentsOf(graph, hinge) : [];
    if (more !== undefined || constantAt(zero) !== 0) return undefined;
    differences.push(difference);
  }
  const argument = first[line];
  const corners = differences.map((at) =>
    op[at] === Op.Subtract && first[at] === argument ? constantAt(second[at]) : NaN,
  );
  if (!corners.every((corner, k) => corner > (corners[k - 1] ?? -Infinity))) return undefined;
  const coefficients = coefficientsOf(graph, node);
  return { argument, value: coefficients[0], corners, slopeChanges: coefficients.subarray(1), hinges };
}

/** The corners at which the model would gain from covering the later piece before the earlier. */
export function wrongWayCorners({ slopeChanges }: Piecewise, pressure: number): number[] {
  return [...slopeChanges.keys()].filter(
    (k) => k > 0 && pressure & (slopeChanges[k] < 0 ? Pressure.Down : Pressure.Up),
  );
}

/** The pieces, for an argument in this range. The last has no end, so it takes the width of the one before as its unit. */
export function segmentsOf({ corners, slopeChanges }: Piecewise, [least, most]: Interval): Segment[] {
  const slope = new RoundedSum();
  return corners.map((from, k) => {
    const isLast = k === corners.length - 1;
    const width = isLast ? from - corners[k - 1] : corners[k + 1] - from;
    slope.add(slopeChanges[k]);
    return {
      from,
      width,
      rise: Math.abs(slope.value) <= slope.error ? 0 : slope.value * width,
      lower: k === 0 ? Math.min(0, below((least - from) / width)) : 0,
      upper: isLast ? Math.max(0, above((most - from) / width)) : 1,
    };
  });
}
