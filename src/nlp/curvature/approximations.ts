// Hessians from first derivatives alone.
import { KarushError } from '../../core/errors.js';
import type { Problem } from '../../core/problem.js';
import { denseLowerTriangle } from '../../core/sparse.js';
import { Code } from '../../core/status.js';
import { clamp, normInf } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { Iterate } from '../iterate.js';
import { FEW_COLUMNS, type Curvature } from './curvature.js';
import { DenseQuasiNewton } from './dense-quasi-newton.js';
import { fromProducts } from './exact.js';
import { LimitedMemoryBfgs } from './limited-memory.js';
import { MeasuredAtEnd } from './measured.js';

/** Beyond this a dense Hessian and its factor take gigabytes. */
const DENSE_LIMIT = 10_000;

export function createApproximation(problem: Problem, { hessopt, honorbnds, lmsize }: Settings): Curvature {
  const { n } = problem;
  // Gradients that are differences themselves cannot be differenced again. Those solves have probes of their own.
  const isMeasurable = !problem.noise;
  if (hessopt === 'finite_diff') return differenceProducts(problem, honorbnds === 'always');
  if (hessopt === 'lbfgs') {
    if (!isMeasurable || n > FEW_COLUMNS) return new LimitedMemoryBfgs(problem, lmsize);
    return new MeasuredAtEnd(problem, new LimitedMemoryBfgs(problem, lmsize, denseLowerTriangle(n)));
  }
  if (n > DENSE_LIMIT) {
    const reason = `hessopt=${hessopt} is dense and takes at most ${DENSE_LIMIT} variables, not ${n}: use lbfgs.`;
    throw new KarushError(Code.OptionError, reason);
  }
  const dense = new DenseQuasiNewton(problem, hessopt === 'sr1' ? 'sr1' : 'bfgs');
  return isMeasurable ? new MeasuredAtEnd(problem, dense) : dense;
}

/** H·v ≈ (∇L(x + h·v) − ∇L(x)) / h. Components that would leave the bounds take a second, backward difference. */
function differenceProducts(problem: Problem, honorBounds: boolean): Curvature {
  const { n, lower, upper } = problem;
  const probe = new Iterate(problem);
  const here = new Float64Array(n);
  const there = new Float64Array(n);
  return fromProducts(problem, (at, weight, v, out) => {
    out.fill(0);
    const size = normInf(v);
    if (size === 0) return;
    const length = (Math.sqrt(Number.EPSILON) * Math.max(1, normInf(at.x))) / size;
    at.lagrangianGradient(here, weight);
    for (let sign = 1; sign >= -1; sign -= 2) {
      let moved = false;
      for (let j = 0; j < n; j++) {
        const ahead = at.x[j] + length * v[j];
        const blocked = honorBounds && (ahead < lower[j] || ahead > upper[j]);
        const target = blocked === sign < 0 ? at.x[j] + sign * length * v[j] : at.x[j];
        probe.x[j] = honorBounds ? clamp(target, lower[j], upper[j]) : target;
        moved ||= probe.x[j] !== at.x[j];
      }
      if (!moved) continue;
      probe.differentiate();
      probe.lagrangianGradient(there, weight, at.lambda);
      for (let j = 0; j < n; j++) out[j] += (sign * (there[j] - here[j])) / length;
    }
  });
}
