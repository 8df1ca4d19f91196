// The collocation of stiff equations on a coarse mesh has false roots, or none near a flat start. A simulation under the
// starts of the controls and coefficients gives both a true start and a mesh.
import { clamp } from '../core/vector.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { Mesh, valueAt } from '../modelling/mesh.js';
import { INSIDE } from './flow.js';
import { Integrator, MOST_STATES } from './integrator.js';
import { numbersOn, ownLayout, valueIn } from './layout.js';
import type { Request } from './refinement.js';
import type { Statement } from './statement.js';

const TOLERANCE = 1e-4;
const MOST_STEPS = 2000;
/** Controls that are mere guesses may lead far astray, so they are followed only if a step is below this share of its interval. */
const STIFF = 0.01;

/** Undefined if there is none, or no need of one. Otherwise it writes the starts of the user's variables into x. */
export function simulatedStart(statement: Statement, model: AlgebraicModel, x: Float64Array): Request | undefined {
  const {
    system,
    rates,
    equations: { length: n },
    tied,
  } = statement;
  const own = system.mesh;
  const within = x.map((value, j) => clamp(value, model.lower[j], model.upper[j]));
  const [from, step] = [system.from, system.step].map((each) => valueIn(model, within, each));
  if (!system.isOpenEnded || tied.size > 0 || n > MOST_STATES || !(step > 0)) return undefined;
  const layout = ownLayout(system);
  const courses = numbersOn(system, layout, model, within);
  const inputs = new Float64Array(courses.length);
  let k = 0;
  const integrator = new Integrator(
    (elapsed, present) => {
      for (let q = 0; q < inputs.length; q++) inputs[q] = q < n ? present[q] : valueAt(courses[q], elapsed / step, k);
      const time = from + Math.max(elapsed, step * own.placeOf(k, INSIDE));
      return rates(time).at(inputs, time, within);
    },
    n,
    { coefficients: 0, tolerance: TOLERANCE, mostSteps: MOST_STEPS + own.degrees.length, spacing: Infinity },
  );
  const { present, nodes } = integrator;
  const [ends, parents] = [[0], [] as number[]];
  for (let q = 0; q < n; q++) present[q] = courses[q].values[0];
  for (; k < own.degrees.length; k++) {
    for (let q = 0; q < n; q++) present[q] += courses[q].jumps?.get(own.ends[k]) ?? 0;
    if (integrator.advanceTo(own.ends[k + 1] * step)) return undefined;
    for (const end of integrator.ends.slice(ends.length, -1)) ends.push(end / step);
    ends.push(own.ends[k + 1]);
    while (parents.length < nodes.length) parents.push(k);
  }
  const steps = new Mesh(
    ends,
    parents.map(() => integrator.degree),
    parents,
  );
  if (courses.length > n && !parents.some((parent, j) => steps.widthOf(j) < STIFF * own.widthOf(parent)))
    return undefined;

  const start = courses.map((course, q) =>
    q < n
      ? {
          ...course,
          mesh: steps,
          values: [course.values[0], ...nodes.flatMap((each) => each.slice(1).map((node) => node[q]))],
        }
      : course,
  );
  for (let q = 0; q < n; q++) {
    own.places.forEach((place, p) => {
      const j = steps.intervalAt(place);
      x[layout.courses[q].values[p + 1]] = valueAt(start[q], place, parents[j] > own.owners[p] ? j - 1 : j);
    });
  }
  const isWhole = (parent: number, j: number): boolean => parents[j - 1] !== parent && parents[j + 1] !== parent;
  const degrees = parents.map((parent, j) =>
    isWhole(parent, j) ? own.degrees[parent] : Math.max(own.degrees[parent], integrator.degree),
  );
  return { statement, mesh: new Mesh(ends, degrees, parents), start };
}
