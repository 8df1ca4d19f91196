import { KarushError } from '../../core/errors.js';
import type { Problem } from '../../core/problem.js';
import { Code } from '../../core/status.js';
import { onDemand, type Task } from '../../core/task.js';
import type { Settings } from '../../options/settings.js';
import type { Curvature } from './curvature.js';
import { exactMatrix, exactProducts } from './exact.js';

let approximations: typeof import('./approximations.js');
const needApproximations = onDemand(async () => void (approximations = await import('./approximations.js')));

/** To be run before `createCurvature`. A diagnosis uses L-BFGS whenever `hessopt` is not `exact`. */
export function* needCurvature({ hessopt }: Settings): Task<void> {
  if (hessopt !== 'exact') yield* needApproximations();
}

function refuse(reason: string): never {
  throw new KarushError(Code.OptionError, reason);
}

export function createCurvature(problem: Problem, settings: Settings): Curvature {
  switch (settings.hessopt) {
    case 'exact':
      return exactMatrix(problem) ?? refuse('hessopt=exact needs a Hessian: give one, or use bfgs or lbfgs.');
    case 'product':
      return exactProducts(problem) ?? refuse('hessopt=product needs Hessian products: give them, or use finite_diff.');
    default:
      return approximations.createApproximation(problem, settings);
  }
}
