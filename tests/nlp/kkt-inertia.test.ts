import { beforeAll, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { loadKernels } from '../../src/linalg/kernels.js';
import { createCurvature } from '../../src/nlp/curvature/create.js';
import { InertiaCorrection } from '../../src/nlp/inertia-correction.js';
import { Iterate } from '../../src/nlp/iterate.js';
import { KktSystem } from '../../src/nlp/kkt-system.js';
import { resolveSettings } from '../../src/options/settings.js';
import { modelOf } from '../support/models.js';

beforeAll(loadKernels);

// Each has the inertia as it stands, with its rows shifted, and with its variables shifted.
test.each([
  ['a strict minimum', [1, 1, 1], 1, ['correct', 'correct', 'correct']],
  ['a flat direction', [1, 1, 0], 1, ['nonconvex', 'nonconvex', 'correct']],
  ['a repeated row', [1, 1, 1], 2, ['singular', 'correct', 'singular']],
])('the inertia at %s names the shift that mends it', (_, weights, rows, wanted) => {
  const problem = compile(
    modelOf((m) => {
      const x = m.addVariables('x', 3);
      m.minimize`dot(${weights}, ${x}^2)`;
      for (let i = 0; i < rows; i++) m.subjectTo`${x[0]} + ${x[1]} = 1`;
    }),
  );
  const at = new Iterate(problem);
  const curvature = createCurvature(problem, resolveSettings({}));
  const kkt = new KktSystem(problem, curvature);
  at.differentiate();
  curvature.update(at, 1);
  kkt.assemble(at.jacobian);
  expect([kkt.factorize(), kkt.factorize(0, 1e-6), kkt.factorize(1e-6, 0)]).toEqual(wanted);
});

test('a bilinear term in a flat variable does not call for a weighted shift that freezes the others', () => {
  const problem = compile(
    modelOf((m) => {
      const [flat, x, y] = m.addVariables('v', 3);
      m.minimize`1e-12 * ${flat}^2 + ${flat} * ${x} + ${x}^2 + ${y}^2`;
    }),
  );
  const at = new Iterate(problem);
  const curvature = createCurvature(problem, resolveSettings({}));
  const kkt = new KktSystem(problem, curvature);
  const inertia = new InertiaCorrection(kkt);
  at.differentiate();
  curvature.update(at, 1);
  kkt.assemble(at.jacobian);
  for (let k = 0; k < 30; k++) expect(inertia.factorize(0)).toBe(true);
  // The least eigenvalue is 1 − √2.
  expect(inertia.primalShift * kkt.shiftWeights[2]).toBeLessThan(10);
});
