import { beforeAll, expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { loadKernels } from '../../src/linalg/kernels.js';
import { createCurvature } from '../../src/nlp/curvature/create.js';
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
