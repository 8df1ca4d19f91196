import type { Certificate } from '../../core/outcome.js';
import type { Problem } from '../../core/problem.js';
import { normInf } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { certify } from '../../verdict/certificate.js';
import { unitSizes } from '../../verdict/sizes.js';
import { frameOf, type Box } from './field.js';
import { densePattern } from './layout.js';
import type { Linearization } from './linearization.js';
import type { Steps } from './steps.js';

/** The residuals' unit is so large that `opttol` of it is at least this many times their noise. */
const ABOVE_NOISE = 4;

/**
 * Certifies a fit in its natural units. That of the residuals is their norm, and that of a parameter is the move that
 * would change them by as much, or by their size in its own rows if that is less. So no unit of the data or of a
 * parameter matters, and large residuals do not hide small ones.
 */
export class Judge {
  /** Its point is 1 in each parameter, so that a unit is also a size. */
  private readonly problem: Problem;
  private readonly units: ReturnType<typeof unitSizes>;
  private readonly scaled: Record<'gradient' | 'z' | 'd' | 'curvatures', Float64Array>;

  constructor(
    private readonly box: Box,
    private readonly settings: Settings,
  ) {
    const unused = (): never => {
      throw new Error('a point without constraints is judged by its own derivatives');
    };
    const [lower, upper, gradient, z, d, curvatures] = Array.from({ length: 6 }, () => box.lower.slice());
    this.problem = { ...frameOf({ lower, upper }, densePattern(0, lower.length)), values: unused, derivatives: unused };
    this.units = unitSizes(this.problem);
    this.scaled = { gradient, z, d, curvatures };
  }

  /** Takes a point, its Gauss-Newton step, and the fall that this promises. */
  certify(at: Linearization, { step, force, qr }: Steps, fall: number): Certificate {
    const { box, problem, units, settings } = this;
    const { gradient, z, d, curvatures } = this.scaled;
    const aboveNoise = ABOVE_NOISE / Math.max(settings.opttol, Number.EPSILON);
    const unit = Math.max(at.residualNorm, aboveNoise * at.noise) || 1;
    let noise = at.costNoise;
    for (let j = 0; j < d.length; j++) {
      const own = Math.min(unit, Math.max(at.ownResiduals[j], aboveNoise * at.ownNoise[j]) || unit);
      const perUnit = at.columnNorms[j] / own || 1;
      problem.lower[j] = 1 + (box.lower[j] - at.x[j]) * perUnit;
      problem.upper[j] = 1 + (box.upper[j] - at.x[j]) * perUnit;
      gradient[j] = at.gradient[j] / perUnit / unit / unit;
      z[j] = -force[j] / perUnit / unit / unit;
      d[j] = step[j] * perUnit;
      curvatures[j] = (own / unit) ** 2;
      noise += at.tolerances[j] * Math.abs(step[j]) * at.residualNorm;
    }
    const none = problem.rowLower;
    const objective = at.cost / unit / unit;
    const point = { x: units.variables, objective, gradient, z, constraints: none, jacobian: none, lambda: none };
    const curvature = qr.deficiency > 0 ? 'singular' : 'unknown';
    const decrease = Math.abs(2 * fall) / unit / unit;
    const newton = { d, lambda: none, z, decrease, curvatures, noise: noise / unit / unit, curvature } as const;
    const { reason, objectiveError } = certify(problem, point, newton, units, settings).certificate;
    const xError = qr.deficiency > 0 ? Infinity : normInf(step);
    return { reason, xError, objectiveError: objectiveError * unit * unit, backwardError: 0, curvature };
  }
}
