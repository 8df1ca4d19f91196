import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { ModelBuilder } from '../../src/modelling/builder.js';
import { dot, sum } from '../../src/modelling/functions.js';
import { expr } from '../../src/modelling/template.js';

export * from '../../src/modelling/functions.js';
export * from '../../src/modelling/relations.js';
export { expr };

/** The model that `write` states. */
export function modelOf(write: (m: ModelBuilder) => unknown): AlgebraicModel {
  const builder = new ModelBuilder();
  write(builder);
  return builder.draft.snapshot();
}

/** A fresh model with its known solution. Duals are signed as in a Result, and given only where they are unique. */
export interface Fixture {
  model: AlgebraicModel;
  objective: number;
  x?: number[];
  duals?: number[];
}

/** Hock and Schittkowski's problem 71. */
export function hs071(): Fixture {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 4, { lower: 1, upper: 5, start: [1, 5, 5, 1] });
    m.minimize`${x[0]} * ${x[3]} * (${x[0]} + ${x[1]} + ${x[2]}) + ${x[2]}`;
    m.subjectTo`product: ${x[0]} * ${x[1]} * ${x[2]} * ${x[3]} >= 25`;
    m.subjectTo`sphere: dot(${x}, ${x}) = 40`;
  });
  return { model, objective: 17.0140173, x: [1, 4.7429996, 3.82115, 1.3794083], duals: [0.5522937, -0.1614686] };
}

/** No constraints and no bounds. */
export function rosenbrock(): Fixture {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [-1.2, 1] });
    m.minimize`(1 - ${x})^2 + 100 * (${y} - ${x}^2)^2`;
  });
  return { model, objective: 0, x: [1, 1], duals: [] };
}

/** A convex QP with one of its three inequalities active. */
export function quadraticProgram(): Fixture {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: 0, start: [2, 0] });
    m.minimize`(${x} - 1)^2 + (${y} - 2.5)^2`;
    m.subjectTo`${x} - 2 * ${y} >= -2`;
    m.subjectTo`${x} + 2 * ${y} <= 6`;
    m.subjectTo`${x} - 2 * ${y} <= 2`;
  });
  return { model, objective: 0.8, x: [1.4, 1.7], duals: [0.8, 0, 0] };
}

/** One nonlinear equation and no bounds (Hock and Schittkowski's problem 7). */
export function equalityConstrained(): Fixture {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: 2 });
    m.minimize`log(1 + ${x}^2) - ${y}`;
    m.subjectTo`(1 + ${x}^2)^2 + ${y}^2 = 4`;
  });
  return { model, objective: -Math.sqrt(3), x: [0, Math.sqrt(3)], duals: [-0.5 / Math.sqrt(3)] };
}

/** The Jacobian has rank 1 everywhere, and the bound on z is active with a zero multiplier. */
export function degenerate(): Fixture {
  const model = modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [2, 0.5] });
    const z = m.addVariable('z', { lower: 0, start: 1 });
    m.minimize`(${x} - 2)^2 + (${y} - 2)^2 + ${z}^2`;
    m.subjectTo`${x}^2 + ${y}^2 = 2`;
    m.subjectTo`3 * ${x}^2 + 3 * ${y}^2 = 6`;
  });
  return { model, objective: 2 };
}

/** A maximisation with an active range and an active upper bound. */
export function maximisation(): Fixture {
  const model = modelOf((m) => {
    const [x, y, z] = m.addVariables('x', 3, { lower: 0.01, upper: [10, 10, 1], start: 0.5 });
    m.maximize`log(${x}) + 2 * log(${y}) + 3 * log(${z})`;
    m.subjectTo`budget: 1 <= ${x} + ${y} + ${z} <= 7`;
  });
  return { model, objective: 5 * Math.LN2, x: [2, 4, 1], duals: [0.5] };
}

export function linearProgram(): Fixture {
  const model = modelOf((m) => {
    const x = m.addVariables('x', 2, { lower: 0 });
    m.maximize(dot([3, 5], x));
    m.subjectTo`dot(${[1, 2]}, ${x}) <= 14`;
    m.subjectTo`dot(${[3, 2]}, ${x}) <= 18`;
  });
  return { model, objective: 36, x: [2, 6], duals: [2.25, 0.25] };
}

/** Every continuous fixture with an optimum, by name. */
export const solvable = {
  hs071,
  rosenbrock,
  quadraticProgram,
  equalityConstrained,
  degenerate,
  maximisation,
  linearProgram,
  bandedControl: () => bandedControl(20),
};

/**
 * A nonlinear control model with 2·steps + 1 variables and a banded Jacobian. The target is a trajectory of the system
 * itself, driven by the reference control, so the optimum is 0 at any size.
 */
export function bandedControl(steps: number): Fixture {
  const h = 2 / steps;
  const reference = Array.from({ length: steps }, (_, k) => Math.sin(3 * k * h));
  const target = [1];
  for (let k = 0; k < steps; k++) target.push(target[k] + h * (reference[k] - target[k] ** 3));

  const model = modelOf((m) => {
    const x = m.addVariables('x', steps + 1);
    const u = m.addVariables('u', steps, { lower: -2, upper: 2 });
    x[0].fix(1);
    for (let k = 0; k < steps; k++) m.subjectTo`step[${k}]: ${x[k + 1]} = ${x[k]} + ${h} * (${u[k]} - ${x[k]}^3)`;
    m.minimize(sum(steps, (k) => expr`(${x[k + 1]} - ${target[k + 1]})^2 + (${u[k]} - ${reference[k]})^2`));
  });
  return { model, objective: 0, x: [...target, ...reference] };
}

/** A convex MINLP whose rounded relaxation, (2, 2), is infeasible. */
export function smallMinlp(): Fixture {
  const model = modelOf((m) => {
    const [i, j] = m.addVariables('n', 2, { type: 'integer', lower: 0, upper: 5 });
    const y = m.addVariable('y', { lower: 0 });
    m.minimize`(${i} - 2.6)^2 + (${j} - 2.4)^2 + (${y} - 2)^2`;
    m.subjectTo`ball: ${i}^2 + ${j}^2 + ${y}^2 <= 7.25`;
  });
  return { model, objective: 2.57, x: [2, 1, 1.5] };
}

/** The disc and the half-plane do not meet; the row "loose" plays no part in that. */
export function infeasible(): AlgebraicModel {
  return modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { start: [0.5, 0] });
    m.minimize`${x} - ${y}`;
    m.subjectTo`disc: ${x}^2 + ${y}^2 <= 1`;
    m.subjectTo`loose: ${x} - ${y} <= 10`;
    m.subjectTo`far: ${x} + ${y} >= 3`;
  });
}

/** The objective falls without end as x grows. */
export function unbounded(): AlgebraicModel {
  return modelOf((m) => {
    const [x, y] = m.addVariables('x', 2, { lower: 0, start: 1 });
    m.minimize`(${y} - 1)^2 - ${x}^2`;
    m.subjectTo`${x} - ${y} >= -1`;
  });
}
