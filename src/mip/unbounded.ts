import { DualSimplex } from '../lp/dual-simplex.js';
import type { LinearProgram } from '../lp/linear-model.js';
import { isImprovingRay, recessionCone } from '../lp/ray.js';

const ITERATIONS_A_VARIABLE = 50;

/** Whether a linear program has a ray along which its objective falls. The ray is found by an LP, and checked. */
export function hasImprovingRay(program: LinearProgram): boolean {
  const simplex = new DualSimplex(recessionCone(program));
  const status = simplex.solve(ITERATIONS_A_VARIABLE * (simplex.columnCount + simplex.rowCount));
  return status === 'optimal' && isImprovingRay(program, simplex.values());
}
