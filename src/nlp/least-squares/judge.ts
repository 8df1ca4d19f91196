import type { Certificate } from '../../core/outcome.js';
import type { Problem } from '../../core/problem.js';
import { dot, norm2, normInf } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { certify } from '../../verdict/certificate.js';
import { unitSizes } from '../../verdict/sizes.js';
import { densePattern, frameOf, type Box } from './field.js';
import type { Linearization } from './misfit.js';

/** The residuals' unit is so large that `opttol` of it is at least this many times their noise. */
const ABOVE_NOISE = 4;

/**
 * Certifies a fit in its natural units. That of the residuals is their norm, and that of a parameter is the move that
 * would change them by as much. So no unit of the data or of a parameter matters.
 */
export class Judge {
  /** Its point is 1 in each parameter, so that a unit is also a size. */
  private readonly problem: Problem;

  constructor(
    private readonly unknowns: Box,
    private readonly settings: Settings,
  ) {
    const unused = (): never => {
      throw new Error('a point without constraints is judged by its own derivatives');
    };
    const bounds = { lower: unknowns.lower.slice(), upper: unknowns.upper.slice() };
    const frame = frameOf(bounds, densePattern(0, unknowns.lower.length));
    this.problem = { ...frame, values: unused, derivatives: unused };
  }

  /** Takes a point, the parameters that their bounds hold, and the Gauss-Newton step of the others. */
  certify(at: Linearization, held: Uint8Array, move: Float64Array): Certificate {
    const { unknowns, problem, settings } = this;
    const floor = (ABOVE_NOISE * at.noise) / Math.max(settings.opttol, Number.EPSILON);
    const unit = Math.max(norm2(at.weighted), floor) || 1;
    const perUnit = at.columnNorms.map((norm) => norm / unit || 1);
    for (const side of ['lower', 'upper'] as const)
      problem[side].set(unknowns[side].map((bound, j) => 1 + (bound - at.x[j]) * perUnit[j]));
    const gradient = at.gradient.map((derivative, j) => derivative / perUnit[j] / unit / unit);
    const z = gradient.map((derivative, j) => (held[j] ? -derivative : 0));
    const [none, ones] = [new Float64Array(), new Float64Array(z.length).fill(1)];
    const objective = at.cost / unit / unit;
    const point = { x: ones, objective, gradient, z, constraints: none, jacobian: none, lambda: none };
    const d = move.map((change, j) => change * perUnit[j]);
    const noise = at.costNoise / unit / unit + at.accuracy * norm2(d);
    const step = { d, lambda: none, z, decrease: Math.abs(dot(d, gradient)), curvatures: ones, noise };
    const { certificate } = certify(problem, point, { ...step, curvature: 'unknown' }, unitSizes(problem), settings);
    return { ...certificate, xError: normInf(move), objectiveError: certificate.objectiveError * unit * unit };
  }
}
