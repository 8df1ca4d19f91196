// A horizon in intervals, and a quantity as a polynomial in each. A place is a time, in steps from the beginning.
import { add, div, mul, sub } from './arithmetic.js';
import { basisAt, radau, type Scheme } from './collocation.js';
import { sqrt } from './functions.js';
import type { Expression } from './handles.js';
import { dot } from './reductions.js';
import { ifElse, le } from './relations.js';

/** As a share of an interval: how far rounding may put a time from the boundary that it means. */
export const TIME_TOLERANCE = 1e-9;

export class Mesh {
  readonly length: number;
  /** Of each collocation point: its place and its interval. */
  readonly places: number[] = [];
  readonly owners: number[] = [];
  /** Each interval's first point, and then the number of points. */
  readonly offsets = [0];

  /** `ends` begins with 0. `parents` are the intervals of the user's own mesh that these lie in. */
  constructor(
    readonly ends: readonly number[],
    readonly degrees: readonly number[],
    readonly parents: readonly number[] = [...degrees.keys()],
  ) {
    this.length = ends[degrees.length];
    degrees.forEach((degree, k) => {
      for (const share of radau(degree).points.slice(1)) {
        this.places.push(this.placeOf(k, share));
        this.owners.push(k);
      }
      this.offsets.push(this.places.length);
    });
  }

  schemeOf(k: number): Scheme {
    return radau(this.degrees[k]);
  }

  widthOf(k: number): number {
    return this.ends[k + 1] - this.ends[k];
  }

  placeOf(k: number, share: number): number {
    return share === 1 ? this.ends[k + 1] : this.ends[k] + share * this.widthOf(k);
  }

  /** A boundary belongs to the interval that begins there. */
  intervalAt(place: number): number {
    let [low, high] = [0, this.degrees.length - 1];
    while (low < high) {
      const k = (low + high) >> 1;
      if (place >= this.ends[k + 1] - TIME_TOLERANCE * this.widthOf(k)) low = k + 1;
      else high = k;
    }
    return low;
  }
}

/** A state is continuous, a held quantity has one value an interval, and a free one has one at each collocation point. */
export type Kind = 'state' | 'held' | 'free';

export interface Course<T extends Expression = Expression> {
  readonly kind: Kind;
  readonly mesh: Mesh;
  readonly values: readonly T[];
  /** What is added to a state, by the place. */
  readonly jumps?: ReadonlyMap<number, T>;
}

export function mapCourse<T extends Expression, R extends Expression>(
  { kind, mesh, values, jumps }: Course<T>,
  convert: (value: T) => R,
): Course<R> {
  const converted = jumps && new Map(Array.from(jumps, ([place, size]) => [place, convert(size)]));
  return { kind, mesh, values: values.map((value) => convert(value)), jumps: converted };
}

/** The values that its polynomial in interval k goes through. */
export function nodesOf<T extends Expression>({ kind, mesh, values, jumps }: Course<T>, k: number): T[] {
  if (kind === 'held') return [values[k]];
  const nodes = values.slice(mesh.offsets[k], mesh.offsets[k + 1] + Number(kind === 'state'));
  const jump = jumps?.get(mesh.ends[k]);
  if (jump !== undefined) nodes[0] = add(nodes[0] as Expression, jump as Expression) as T;
  return nodes;
}

/** Where in interval k those lie, from 0 to 1. */
export function pointsOf({ kind, mesh }: Course, k: number): readonly number[] {
  const { points } = mesh.schemeOf(k);
  return kind === 'state' ? points : kind === 'held' ? [1] : points.slice(1);
}

function weightsAt(course: Course, place: number, k: number): number[] {
  return basisAt(pointsOf(course, k), (place - course.mesh.ends[k]) / course.mesh.widthOf(k));
}

export function valueAt(course: Course<number>, place: number, k = course.mesh.intervalAt(place)): number {
  const nodes = nodesOf(course, k);
  return nodes.length === 1 ? nodes[0] : weightsAt(course, place, k).reduce((sum, w, j) => sum + w * nodes[j], 0);
}

export function formulaIn(course: Course, place: number, k = course.mesh.intervalAt(place)): Expression {
  return dot(weightsAt(course, place, k), nodesOf(course, k));
}

/** A place that is itself a formula may leave the horizon. The value is then undefined, as the root of a negative number. */
export function formulaAt(course: Course, place: Expression): Expression {
  if (typeof place === 'number') return formulaIn(course, place);
  const { length, degrees } = course.mesh;
  const margin = mul(add(place, TIME_TOLERANCE * length), sub(length * (1 + TIME_TOLERANCE), place));
  return ifElse(le(0, margin), formulaAmong(course, place, 0, degrees.length - 1), sqrt(margin));
}

/** It chooses among these intervals by bisection. */
function formulaAmong(course: Course, place: Expression, first: number, last: number): Expression {
  const { mesh } = course;
  if (first < last) {
    const k = (first + last) >> 1;
    const isAfter = le(mesh.ends[k + 1] - TIME_TOLERANCE * mesh.widthOf(k), place);
    return ifElse(isAfter, formulaAmong(course, place, k + 1, last), formulaAmong(course, place, first, k));
  }
  const [points, share] = [pointsOf(course, first), div(sub(place, mesh.ends[first]), mesh.widthOf(first))];
  const gaps = points.map((point) => sub(share, point));
  const basis = points.map((point) =>
    gaps.reduce((all, gap, j) => (points[j] === point ? all : mul(all, div(gap, point - points[j]))), 1),
  );
  return dot(basis, nodesOf(course, first));
}

/** A state's slope at collocation point p, times its interval's width. */
export function riseAt(course: Course, p: number): Expression {
  const { mesh } = course;
  const k = mesh.owners[p];
  return dot(mesh.schemeOf(k).slopes[p - mesh.offsets[k]], nodesOf(course, k));
}

/** The integral over the places of what has these values at the collocation points. */
export function quadrature(mesh: Mesh, values: readonly Expression[]): Expression {
  return dot(
    mesh.owners.map((k, p) => mesh.widthOf(k) * mesh.schemeOf(k).weights[p - mesh.offsets[k]]),
    values,
  );
}
