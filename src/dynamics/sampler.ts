// A solution's quantities between the collocation points, and the scales that their errors are measured in.
import { clamp } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { basisAt, radau } from '../modelling/collocation.js';
import type { Variable } from '../modelling/handles.js';
import { type Course, type Mesh, nodesOf, valueAt } from '../modelling/mesh.js';
import type { Transcript } from '../modelling/transcript.js';
import { intervalOf, type Layout, numbersOn, valueIn } from './layout.js';
import { rangesOf } from './ranges.js';
import type { Statement } from './statement.js';
import type { Template, Tracer } from './template.js';

/** Gauss's rule of three points, as shares and weights. */
const GAUSS = [-1, 0, 1].map((side) => [(1 + side * Math.sqrt(0.6)) / 2, side ? 5 / 18 : 8 / 18]);

/** What a function does for less than a gap, as in a pulse, shows only at a closer look: at this many moments of the horizon. */
export const MOMENTS = 4000;
/** As a share of an interval: what is asked at its beginning is asked so much later, in case a function of time jumps there. */
export const JUST_AFTER = 1e-9;

/** A place in an interval, with its weight in an integral and those of the nodes in the polynomials there. */
export interface Probe {
  readonly share: number;
  readonly weight: number;
  readonly ofState: readonly number[];
  readonly ofFree: readonly number[];
}

export function probeAt(degree: number, share: number, weight = 0): Probe {
  const { points } = radau(degree);
  return { share, weight, ofState: basisAt(points, share), ofFree: basisAt(points.slice(1), share) };
}

interface Probes {
  /** For each gap between two points, Gauss's points in each of its pieces. */
  readonly byGap: readonly (readonly Probe[])[];
  /** The collocation points, with their weights. */
  readonly points: readonly Probe[];
  /** Both, and the beginning, in order of time. */
  readonly all: readonly Probe[];
}

const PROBES = new Map<string, Probes>();

/** With at least so many in the length of an interval. Their number doubles, so that there are few sets. */
function probesOf(degree: number, least: number): Probes {
  const pieces = 2 ** Math.ceil(Math.log2(Math.max(1, least / GAUSS.length)));
  const key = `${degree} ${pieces}`;
  if (PROBES.has(key)) return PROBES.get(key)!;
  const { points: shares, weights } = radau(degree);
  const points = weights.map((weight, j) => probeAt(degree, shares[j + 1], weight));
  const byGap = points.map(({ share: end }, j) => {
    const count = Math.ceil(pieces * (end - shares[j]));
    const width = (end - shares[j]) / count;
    const inPiece = (_: unknown, piece: number): Probe[] =>
      GAUSS.map(([share, weight]) => probeAt(degree, shares[j] + (piece + share) * width, weight * width));
    return Array.from({ length: count }, inPiece).flat();
  });
  const all = [probeAt(degree, JUST_AFTER), ...byGap.flatMap((gap, j) => [...gap, points[j]])];
  return PROBES.set(key, { byGap, points, all }).get(key)!;
}

export function combined(weights: readonly number[], values: readonly number[]): number {
  let sum = 0;
  for (let j = 0; j < weights.length; j++) sum += weights[j] * values[j];
  return sum;
}

export class Sampler {
  readonly system: Transcript;
  readonly mesh: Mesh;
  readonly step: number;
  /** Of each quantity over the horizon. */
  readonly ranges: number[];
  /** The present interval, and each quantity's nodes in it. */
  k = 0;
  nodes: number[][] = [];
  readonly courses: Course<number>[];
  private readonly from: number;
  private readonly now: Float64Array;
  /** The bounds of each quantity in it. */
  boxes: number[][] = [];

  constructor(
    statement: Statement,
    layout: Layout,
    readonly model: AlgebraicModel,
    readonly x: Float64Array,
    private readonly moments: number,
  ) {
    const system = (this.system = statement.system);
    this.mesh = layout.mesh;
    this.courses = numbersOn(system, layout, model, x);
    [this.from, this.step] = [valueIn(model, x, system.from), valueIn(model, x, system.step)];
    this.now = new Float64Array(this.courses.length);
    this.ranges = rangesOf(statement, this.courses, model, x);
  }

  enter(k: number): void {
    const { mesh, model, system } = this;
    this.k = k;
    this.nodes = this.courses.map((course) => nodesOf(course, intervalOf(course, mesh, k)));
    this.boxes = system.courses.map((course, q) => {
      const own = nodesOf({ ...course, jumps: undefined } as Course<Variable>, mesh.parents[k]);
      if (course.kind !== 'state' && this.courses[q].mesh !== mesh) return [-Infinity, Infinity];
      return [
        Math.min(...own.map(({ index }) => model.lower[index])),
        Math.max(...own.map(({ index }) => model.upper[index])),
      ];
    });
  }

  /** Those of the present interval. A quantity's own polynomial needs no close look. */
  probes(isClose = true): Probes {
    const { mesh, k } = this;
    return probesOf(mesh.degrees[k], isClose ? (this.moments * mesh.widthOf(k)) / mesh.length : 0);
  }

  timeAt(share: number): number {
    return this.from + this.mesh.placeOf(this.k, share) * this.step;
  }

  valueOf(q: number, { share, ofState, ofFree }: Probe): number {
    const { mesh, k } = this;
    const course = this.courses[q];
    if (course.kind === 'held') return this.nodes[q][0];
    if (course.mesh !== mesh) return valueAt(course, mesh.placeOf(k, share), mesh.parents[k]);
    return combined(course.kind === 'state' ? ofState : ofFree, this.nodes[q]);
  }

  /** A function's template, set to the quantities there. They keep within their bounds, beyond which it may be undefined. */
  at(tracer: Tracer, probe: Probe): Template {
    const { now, boxes } = this;
    for (let q = 0; q < now.length; q++) now[q] = clamp(this.valueOf(q, probe), boxes[q][0], boxes[q][1]);
    const time = this.timeAt(probe.share);
    return tracer(time).at(now, time, this.x);
  }

  /** By how much an output changes at that rate if each quantity moves by its range. */
  reachOf(template: Template, output: number): number {
    const { start, column, value } = template.jacobian();
    let reach = 0;
    for (let k = start[output]; k < start[output + 1]; k++)
      reach += Math.abs(value[k]) * (this.ranges[column[k]] ?? 0) || 0;
    return reach < Infinity ? reach : 0;
  }
}
