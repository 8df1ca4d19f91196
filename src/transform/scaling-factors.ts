import { Degree, type Problem, type Scaling } from '../core/problem.js';
import { clamp, lowerMedian } from '../core/vector.js';
import { evaluateAt } from '../verdict/assess.js';
import { neighbourOf } from '../verdict/feasibility.js';
import { VariableUnits } from './variable-units.js';

/** A function is scaled down until its largest slope is at most this. */
const STEEP = 100;
/** One whose slopes are all below this is scaled up until they are near 1. */
const FLAT = 1e-2;
/** A cost this far above the typical one is a penalty, and must not flatten the rest. */
const OUTLIER = 1e3;
/** A variable this many units from 0 is measured from where it is. */
const FAR = 100;
/** The shares of a unit at which slopes are taken: beside the point, which may be stationary, and farther off. */
const BESIDE = 0.01;
const FARTHER = 0.5;
/** A slope that falls by the square of this, when taken this much nearer, grows faster than any cubic's. */
const NEARER = 30;
/** A function's unit is at least this share of its terms, or their rounding would exceed the tolerances. */
const LEAST_SHARE = 1e-8;

/** The factor that brings a slope into range: a power of two, so that scaling loses no digits. */
function factorFor(slope: number): number {
  if (!(slope > 0) || (slope >= FLAT && slope <= STEEP)) return 1;
  return 2 ** clamp(Math.floor(Math.log2((slope > STEEP ? STEEP : 2) / slope)), -200, 200);
}

export function noScaling({ n, m }: Problem): Scaling {
  const ones = (length: number): Float64Array => new Float64Array(length).fill(1);
  return { objective: 1, rows: ones(m), unit: ones(n), offset: new Float64Array(n) };
}

/** Derives a scaling from a problem's bounds and derivatives at a point. The user's own factors overrule it. */
export class ScalingFactors {
  private variableUnits: VariableUnits | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly usesHessian: boolean,
  ) {}

  /** `travel` is how far each variable has come, if x is the result of a solve and not a start. */
  chooseVariables(x: Float64Array, travel: Float64Array | undefined, { unit, offset }: Scaling): void {
    const { problem } = this;
    this.variableUnits ??= new VariableUnits(problem);
    this.variableUnits.estimate({ at: evaluateAt(problem, x), curvatures: this.curvaturesAt(x), travel }, unit);
    const given = problem.scalingFactors?.variables;
    for (let j = 0; j < problem.n; j++) {
      if (given && given[j] > 0) unit[j] = 1 / given[j];
      offset[j] = Math.abs(x[j]) > FAR * unit[j] ? x[j] / unit[j] : 0;
    }
  }

  /** From the slopes beside x. Undefined ones, and those of fixed variables, do not count. */
  chooseFunctions(x: Float64Array, scaling: Scaling): void {
    const { m, rowDegree, objectiveDegree, scalingFactors } = this.problem;
    const slopes = this.slopesBeside(x, scaling.unit);
    const isFlat = (slope: number, i: number): boolean =>
      slope < FLAT && (i < m ? rowDegree[i] : objectiveDegree) !== Degree.Linear;
    if (slopes.some(isFlat)) {
      const farther = this.slopesNear(x, scaling.unit, FARTHER);
      slopes.forEach((slope, i) => isFlat(slope, i) && (slopes[i] = clamp(farther[i], slope, 1)));
    }
    for (let i = 0; i < m; i++) scaling.rows[i] = scalingFactors?.rows?.[i] || factorFor(slopes[i]);
    scaling.objective = scalingFactors?.objective || factorFor(slopes[m]);
  }

  /** Where a unit is too long, an exponential is far steeper beside x than at it. Then a nearer slope is taken. */
  private slopesBeside(x: Float64Array, unit: Float64Array): Float64Array {
    const { m, rowDegree, objectiveDegree } = this.problem;
    const slopes = this.slopesNear(x, unit, BESIDE);
    let isOpen = slopes.some(
      (slope, i) => slope > STEEP && (i < m ? rowDegree[i] : objectiveDegree) > Degree.Quadratic,
    );
    for (let share = BESIDE / NEARER; isOpen && share > LEAST_SHARE; share /= NEARER) {
      isOpen = false;
      this.slopesNear(x, unit, share).forEach((nearer, i) => {
        if (!(nearer > 0 && slopes[i] > Math.max(STEEP, NEARER ** 2 * nearer))) return;
        slopes[i] = Math.max(STEEP, nearer);
        isOpen = true;
      });
    }
    return slopes;
  }

  /** The steepest slope of each row, and last that of the objective. */
  private slopesNear(x: Float64Array, unit: Float64Array, share: number): Float64Array {
    const { problem } = this;
    const { n, m, lower, upper, rowLower, rowUpper } = problem;
    const { start, column } = problem.jacobianPattern;
    const gradient = new Float64Array(n);
    const jacobian = new Float64Array(column.length);
    problem.derivatives(
      neighbourOf(problem, x, (j) => share * unit[j]),
      gradient,
      jacobian,
    );
    const size = (value: number, j: number): number =>
      lower[j] < upper[j] && Number.isFinite(value) ? Math.abs(value) * unit[j] : 0;
    const slopes = new Float64Array(m + 1);
    for (let i = 0; i < m; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) slopes[i] = Math.max(slopes[i], size(jacobian[k], column[k]));
      if (rowLower[i] === rowUpper[i]) slopes[i] = Math.max(slopes[i], LEAST_SHARE * Math.abs(rowLower[i]));
    }
    const costs = gradient.map(size).filter((cost) => cost > 0);
    const typical = lowerMedian(costs);
    const steepest = costs.at(-1) ?? 0;
    slopes[m] = clamp(OUTLIER * typical, LEAST_SHARE * steepest, steepest) || 0;
    return slopes;
  }

  private curvaturesAt(x: Float64Array): Float64Array | undefined {
    const { n, m, hessian, hessianPattern, objectiveDegree } = this.problem;
    if (!this.usesHessian || !hessian || !hessianPattern || objectiveDegree === Degree.Linear) return undefined;
    const { start, column } = hessianPattern;
    const entries = new Float64Array(column.length);
    hessian(x, 1, new Float64Array(m), entries);
    const last = (j: number): number => start[j + 1] - 1;
    return new Float64Array(n).map((_, j) => (last(j) >= start[j] && column[last(j)] === j ? entries[last(j)] : 0));
  }
}
