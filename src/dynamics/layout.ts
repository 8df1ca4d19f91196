import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { evaluateGraph } from '../graph/evaluate.js';
import { subgraph } from '../graph/subgraph.js';
import type { Expression, Variable } from '../modelling/handles.js';
import { type Course, mapCourse, type Mesh } from '../modelling/mesh.js';
import type { Transcript } from '../modelling/transcript.js';
import type { Trajectory } from '../report/picture.js';

/** A system on a mesh. The values of its courses are the indices of variables. Some courses keep to the user's mesh. */
export interface Layout {
  readonly mesh: Mesh;
  readonly courses: readonly Course<number>[];
}

export function ownLayout({ mesh, courses }: Transcript): Layout {
  return {
    mesh,
    courses: courses.map(({ kind, values }) => ({
      kind,
      mesh,
      values: values.map((each) => (each as Variable).index),
    })),
  };
}

/** The courses with something in place of each variable, and of the size of each jump. */
export function coursesOn<T extends Expression>(
  system: Transcript,
  { courses }: Layout,
  ofVariable: (j: number) => T,
  ofSize: (size: Expression) => T,
): Course<T>[] {
  return courses.map((course, q) => ({
    ...mapCourse(course, ofVariable),
    jumps: mapCourse({ ...system.courses[q], values: [] }, ofSize).jumps,
  }));
}

export function valueIn(model: AlgebraicModel, x: ArrayLike<number>, of: Expression): number {
  return typeof of === 'number' ? of : evaluateGraph(subgraph(model.graph, of.node), x, model.parameters).at(-1)!;
}

export function numbersOn(
  system: Transcript,
  layout: Layout,
  model: AlgebraicModel,
  x: Float64Array,
): Course<number>[] {
  return coursesOn(
    system,
    layout,
    (j) => x[j],
    (size) => valueIn(model, x, size),
  );
}

/** A course's own interval that holds interval k of the layout's mesh. */
export function intervalOf(course: Course, mesh: Mesh, k: number): number {
  return course.mesh === mesh ? k : mesh.parents[k];
}

/** What the report draws against time. */
export function trajectoriesOf(
  systems: readonly Transcript[],
  valueOf: (of: Expression) => number,
  layouts?: ReadonlyMap<Transcript, Layout>,
): Trajectory[] {
  return systems.flatMap((system) => {
    const [from, step, own] = [valueOf(system.from), valueOf(system.step), ownLayout(system)];
    const placesOf = ({ kind, mesh }: Course): readonly number[] =>
      kind === 'held' ? mesh.ends : kind === 'state' ? [0, ...mesh.places] : mesh.places;
    return (layouts?.get(system) ?? own).courses.map((course, q) => {
      const places = placesOf(course);
      const name = system.names[q];
      // The user's variables within refined intervals only repeat the polynomials.
      return {
        name,
        members: [...course.values],
        times: places.map((place) => from + place * step),
        repeats: [...own.courses[q].values],
      };
    });
  });
}
