import type { Point } from '../../core/problem.js';
import { dot, norm2 } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import type { Evaluated } from '../../verdict/sizes.js';
import { type NewtonStep, Verdict } from '../../verdict/verdict.js';
import { densePattern, frameOf, type Box } from './field.js';
import type { Linearization } from './misfit.js';

/** The residuals' unit is so large that `opttol` of it is at least this many times their noise. */
const ABOVE_NOISE = 4;

/**
 * Puts a fit before the verdict in its natural units. That of the residuals is their norm, and that of a parameter is
 * the move that would change them by as much. So no unit of the data or of a parameter matters.
 */
export class Judge {
  private readonly verdict: Verdict;
  private readonly bounds: Record<'lower' | 'upper', Float64Array>;
  private point!: Evaluated & Point;
  private step!: NewtonStep;

  constructor(
    private readonly unknowns: Box,
    private readonly settings: Settings,
  ) {
    this.bounds = { lower: unknowns.lower.slice(), upper: unknowns.upper.slice() };
    const unused = (): never => {
      throw new Error('a point without constraints is judged by its own derivatives');
    };
    const frame = frameOf(this.bounds, densePattern(0, unknowns.lower.length));
    this.verdict = new Verdict({ ...frame, values: unused, derivatives: unused }, settings);
  }

  /** Takes a point, the parameters that their bounds hold, and the Gauss-Newton step of the others. */
  measure(at: Linearization, held: Uint8Array, step: Float64Array): void {
    const { unknowns, bounds } = this;
    const { x, columnNorms, gradient } = at;
    const floor = (ABOVE_NOISE * at.noise) / Math.max(this.settings.opttol, Number.EPSILON);
    const unit = Math.max(norm2(at.weighted), floor) || 1;
    const perUnit = columnNorms.map((norm) => norm / unit || 1);
    for (const side of ['lower', 'upper'] as const)
      bounds[side].set(unknowns[side].map((b, j) => (b - x[j]) * perUnit[j]));
    const slopes = gradient.map((slope, j) => slope / perUnit[j] / unit / unit);
    const none = new Float64Array();
    this.point = {
      x: new Float64Array(x.length),
      objective: at.cost / unit / unit,
      gradient: slopes,
      z: slopes.map((slope, j) => (held[j] ? -slope : 0)),
      constraints: none,
      jacobian: none,
      lambda: none,
    };
    const d = step.map((move, j) => move * perUnit[j]);
    const curvatures = d.map(() => 1);
    this.step = { d, closing: 0, bending: Math.abs(dot(d, slopes)), mending: 0, isAtRounding: false, curvatures };
    this.verdict.begin(this.point, undefined);
    this.verdict.measure(this.point);
  }

  isOptimal(): boolean {
    return this.verdict.isStationary(this.point) && this.verdict.isConverged(this.point, this.step);
  }

  /** For a point from which no step lowers the cost. */
  isAsGoodAsOptimal(): boolean {
    return this.verdict.isAsGoodAsConverged(this.point, this.step);
  }
}
