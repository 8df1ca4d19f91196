// The unit that each quantity's errors are measured in: its range over the horizon.
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Variable } from '../modelling/handles.js';
import { type Course, valueAt } from '../modelling/mesh.js';
import { valueIn } from './layout.js';
import type { Statement } from './statement.js';

/** A range is at least this share of the values' size, as a solve has no more digits of a quantity that barely changes. */
const LEAST_RANGE = 1e-3;
/** What is below this share of the things beside it may be a solve's remainder of 0, which has no range of its own. */
const NOTHING = 1e-6;

/**
 * A quantity that is tiny beside the others may only be in a large unit. It is no remainder if it is given at an end,
 * if the others drive it, or if it moves one of them.
 */
export function rangesOf(
  { system, rates }: Statement,
  courses: readonly Course<number>[],
  model: AlgebraicModel,
  x: Float64Array,
): number[] {
  const extents = courses.map(({ values }) => [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b))));
  const sizes = extents.map(([least, most]) => Math.max(-least, most));
  const ranges = extents.map(([least, most], q) => Math.max(most - least, LEAST_RANGE * sizes[q]));
  // In a system at rest every value is a remainder, and only the bounds and starts tell the scale.
  const hints = system.courses.flatMap(({ values }) => {
    const { index } = values.at(-1) as Variable;
    return [model.lower[index], model.upper[index], model.start[index]].filter(Number.isFinite).map(Math.abs);
  });
  const unit = Math.min(1, Math.max(...sizes, ...hints)) || 1;
  const isFixed = ({ index }: Variable): boolean =>
    model.lower[index] !== 0 && model.lower[index] === model.upper[index];
  const tiny = new Set(sizes.keys());
  system.courses.forEach(({ values }, q) => {
    const isGiven = system.hasInitial[q] && Math.abs(courses[q].values[0]) > LEAST_RANGE * sizes[q];
    if (sizes[q] >= NOTHING * unit || isGiven || ([values[0], values.at(-1)] as Variable[]).some(isFixed))
      tiny.delete(q);
  });

  const { mesh } = courses[0];
  const [from, step] = [system.from, system.step].map((each) => valueIn(model, x, each));
  const lookAt = (place: number): void => {
    const now = courses.map((course, q) => (tiny.has(q) ? 0 : valueAt(course, place)));
    const template = rates(from + place * step).at(now, from + place * step, x);
    const values = template.values().slice();
    const { start, column, value } = template.jacobian();
    values.forEach((rate, q) => {
      let terms = 0;
      for (let k = start[q]; k < start[q + 1]; k++) {
        const [other, slope] = [column[k], Math.abs(value[k])];
        terms += slope * Math.abs(now[other]) || 0;
        if (!tiny.has(q) && slope < Infinity && slope * sizes[other] * mesh.length * step > LEAST_RANGE * ranges[q])
          tiny.delete(other);
      }
      if (Math.abs(rate) > NOTHING * terms) tiny.delete(q);
    });
  };
  for (let before = Infinity; tiny.size < before && [...tiny].some((q) => sizes[q] > 0);) {
    before = tiny.size;
    mesh.degrees.forEach((_, k) => lookAt(mesh.placeOf(k, 0.5)));
  }
  return ranges.map((range, q) => (tiny.has(q) || range === 0 ? unit : range));
}
