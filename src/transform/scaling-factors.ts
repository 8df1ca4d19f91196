import { Degree, type Problem, type Scaling } from '../core/problem.js';
import type { SparsePattern } from '../core/sparse.js';
import { clamp, lowerMedian } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import { evaluateAt, pointWithin } from '../verdict/assess.js';
import { neighbourOf } from '../verdict/feasibility.js';
import { Space } from '../wasm/space.js';
import { dustAt, estimateUnits, type Evidence } from './variable-units.js';

/** A function is scaled down until its gradient norm is at most this. */
const STEEP = 100;
/** One whose gradient norm is below this is scaled up until it is near 1. */
const FLAT = 1e-2;
/** A cost this far above the typical one is a penalty, and must not flatten the rest. */
const OUTLIER = 1e3;
/** A variable this many units from 0 is measured from where it is. */
const FAR = 100;
/** The shares of a unit at which gradients are taken: beside the point, which may be stationary, and farther off. */
const BESIDE = 0.01;
const FARTHER = 0.5;
/** A gradient that falls by the square of this, when taken this much nearer, grows faster than any cubic's. */
const NEARER = 30;
/** A function's unit is at least this share of its terms, or their rounding would exceed the tolerances. */
const LEAST_SHARE = 1e-8;
/** A variable whose scaled derivatives are all below this can pass for one that moves no row. */
const FAINT = 1e-4;

/** The factor that brings a gradient norm into range: a power of two, so that scaling loses no digits. */
function factorFor(norm: number): number {
  if (!(norm > 0) || (norm >= FLAT && norm <= STEEP)) return 1;
  return 2 ** clamp(Math.floor(Math.log((norm > STEEP ? STEEP : 2) / norm) / Math.LN2), -200, 200);
}

export function noScaling({ n, m }: Problem, space = Space.NONE): Scaling {
  return {
    objective: 1,
    rows: space.reals(m).fill(1),
    unit: space.reals(n).fill(1),
    offset: space.reals(n),
    isRenewed: false,
  };
}

/** Whether the objective has passed `objrange`, in the user's unit and in the one that it has at the start. */
export function isBeyondRange(objective: number, problem: Problem, start: Float64Array, settings: Settings): boolean {
  if (!(objective < -settings.objrange) || settings.scale === 'no') return objective < -settings.objrange;
  const scaling = noScaling(problem);
  const factors = new ScalingFactors(problem, false, Space.NONE);
  const { x } = pointWithin(problem, start);
  factors.chooseVariables(x, undefined, scaling);
  factors.chooseFunctions(x, scaling);
  return objective * scaling.objective < -settings.objrange;
}

/** Derives a scaling from a problem's bounds and derivatives at a point. The user's own factors overrule it. */
export class ScalingFactors {
  /** It works in `space`, and keeps nothing there. */
  constructor(
    private readonly problem: Problem,
    private readonly usesHessian: boolean,
    private readonly space: Space,
  ) {}

  /** `travel` is how far each variable has come, if x is the result of a solve and not a start. */
  chooseVariables(x: Float64Array, travel: Float64Array | undefined, scaling: Scaling): void {
    const { problem } = this;
    this.space.during((scratch) => {
      const look = (point: Float64Array): Pick<Evidence, 'at' | 'curvatures'> => ({
        at: evaluateAt(problem, point, scratch),
        curvatures: this.curvaturesAt(point, scratch),
      });
      const seen = look(x);
      const dust = dustAt(problem, seen.at, seen.curvatures);
      const clean = scratch.copy(x);
      const evidence = sweepAway(problem, dust, clean) ? look(clean) : seen;
      estimateUnits(problem, { ...evidence, travel, dust }, scaling.unit, scratch);
    });
    this.placeOrigins(x, scaling);
  }

  /** From the derivatives beside x. Undefined ones, and those of fixed variables, do not count. */
  chooseFunctions(x: Float64Array, scaling: Scaling): void {
    this.space.during((scratch) => {
      const norms = this.normsBeside(x, scaling.unit, scratch);
      if (this.hasNormOutside(norms, FLAT, Infinity, Degree.Linear))
        this.liftFlatNorms(norms, this.normsNear(x, scaling.unit, FARTHER, scratch));
      this.setFactors(norms, scaling);
    });
  }

  /** Lengthens the unit of each variable that its rows hardly feel, until they do. Returns whether there was one. */
  lengthenFaint(x: Float64Array, scaling: Scaling): boolean {
    const { problem } = this;
    const { start, column } = problem.jacobianPattern;
    const { unit, rows } = scaling;
    const { jacobian } = evaluateAt(problem, neighbourOf(problem, x, unit, FARTHER));
    const felt = new Float64Array(problem.n);
    for (let i = 0; i < problem.m; i++) {
      for (let k = start[i]; k < start[i + 1]; k++)
        felt[column[k]] = Math.max(felt[column[k]], Math.abs(jacobian[k]) * rows[i]);
    }
    let isChanged = false;
    felt.forEach((norm, j) => {
      const length = Math.min(1 / norm, problem.upper[j] - problem.lower[j]);
      if (!(norm > 0 && FAINT * length > unit[j]) || problem.scalingFactors?.variables?.[j]) return;
      unit[j] = 2 ** Math.min(200, Math.floor(Math.log2(length)));
      isChanged = true;
    });
    this.placeOrigins(x, scaling);
    return isChanged;
  }

  /** @compiled if large(this.problem) */
  private placeOrigins(x: Float64Array, scaling: Scaling): void {
    const { unit, offset } = scaling;
    for (let j = 0; j < x.length; j++) {
      const given = this.problem.scalingFactors?.variables?.[j] ?? 0;
      if (given > 0) unit[j] = 1 / given;
      offset[j] = Math.abs(x[j]) > FAR * unit[j] ? x[j] / unit[j] : 0;
    }
    const { cones } = this.problem;
    if (!cones) return;
    // A cone stays one only if its variables share their unit and keep their origin.
    const units = new Float64Array(x.length);
    for (let c = 0; c < cones.head.length; c++) {
      const head = cones.head[c];
      let count = 0;
      units[count++] = unit[head];
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) units[count++] = unit[cones.tail[k]];
      unit[head] = lowerMedian(units, count);
      for (let k = cones.start[c]; k < cones.start[c + 1]; k++) unit[cones.tail[k]] = unit[head];
    }
    for (let j = 0; j < x.length; j++) if (cones.isMember[j]) offset[j] = 0;
  }

  /** @compiled if large(this.problem) */
  private setFactors(norms: Float64Array, scaling: Scaling): void {
    const { m, scalingFactors } = this.problem;
    for (let i = 0; i < m; i++) scaling.rows[i] = (scalingFactors?.rows?.[i] ?? 0) || factorFor(norms[i]);
    scaling.objective = (scalingFactors?.objective ?? 0) || factorFor(norms[m]);
  }

  /** Of a row or, after them, of the objective. */
  private degreeOf(i: number): number {
    return i < this.problem.m ? this.problem.rowDegree[i] : this.problem.objectiveDegree;
  }

  /** Among the functions above this degree. @compiled if resident(norms) */
  private hasNormOutside(norms: Float64Array, least: number, most: number, degree: Degree): boolean {
    for (let i = 0; i < norms.length; i++) {
      if ((norms[i] < least || norms[i] > most) && this.degreeOf(i) > degree) return true;
    }
    return false;
  }

  /** @compiled if resident(norms) */
  private liftFlatNorms(norms: Float64Array, farther: Float64Array): void {
    for (let i = 0; i < norms.length; i++) {
      if (norms[i] < FLAT && this.degreeOf(i) !== Degree.Linear) norms[i] = clamp(farther[i], norms[i], 1);
    }
  }

  /** Where a unit is too long, an exponential is far steeper beside x than at it. Then a nearer gradient is taken. */
  private normsBeside(x: Float64Array, unit: Float64Array, space: Space): Float64Array {
    const norms = this.normsNear(x, unit, BESIDE, space);
    let isOpen = this.hasNormOutside(norms, 0, STEEP, Degree.Quadratic);
    for (let share = BESIDE / NEARER; isOpen && share > LEAST_SHARE; share /= NEARER) {
      isOpen = takeNearer(norms, this.normsNear(x, unit, share, space));
    }
    return norms;
  }

  /** The gradient norm (∞-norm, in units) of each row, and last that of the objective. */
  private normsNear(x: Float64Array, unit: Float64Array, share: number, space: Space): Float64Array {
    const { problem } = this;
    const norms = space.reals(problem.m + 1);
    space.during((scratch) => {
      const gradient = scratch.reals(problem.n);
      const jacobian = scratch.reals(problem.jacobianPattern.column.length);
      problem.derivatives(neighbourOf(problem, x, unit, share, scratch), gradient, jacobian);
      this.measureNorms(gradient, jacobian, unit, norms);
    });
    return norms;
  }

  /** Spoils the gradient. @compiled if large(this.problem) */
  private measureNorms(gradient: Float64Array, jacobian: Float64Array, unit: Float64Array, norms: Float64Array): void {
    const { n, m, lower, upper, rowLower, rowUpper } = this.problem;
    const { start, column } = this.problem.jacobianPattern;
    const size = (value: number, j: number): number =>
      lower[j] < upper[j] && Number.isFinite(value) ? Math.abs(value) * unit[j] : 0;
    for (let i = 0; i < m; i++) {
      for (let k = start[i]; k < start[i + 1]; k++) norms[i] = Math.max(norms[i], size(jacobian[k], column[k]));
      if (rowLower[i] === rowUpper[i]) norms[i] = Math.max(norms[i], LEAST_SHARE * Math.abs(rowLower[i]));
    }
    let count = 0;
    let steepest = 0;
    for (let j = 0; j < n; j++) {
      const cost = size(gradient[j], j);
      if (cost > 0) gradient[count++] = cost;
      if (cost > steepest) steepest = cost;
    }
    norms[m] = clamp(OUTLIER * lowerMedian(gradient, count), LEAST_SHARE * steepest, steepest) || 0;
  }

  private curvaturesAt(x: Float64Array, space: Space): Float64Array | undefined {
    const { n, m, hessian, hessianPattern, objectiveDegree } = this.problem;
    if (!this.usesHessian || !hessian || !hessianPattern || objectiveDegree === Degree.Linear) return undefined;
    const diagonal = space.reals(n);
    space.during((scratch) => {
      const entries = scratch.reals(hessianPattern.column.length);
      hessian(x, 1, scratch.reals(m), entries);
      copyDiagonal(hessianPattern, entries, diagonal);
    });
    return diagonal;
  }
}

/** Puts 0 for dust where the bounds allow, as it makes derivatives that are dust too. Returns whether there was any. @compiled if large(problem) */
function sweepAway(problem: Problem, dust: number, x: Float64Array): boolean {
  let isChanged = false;
  for (let j = 0; j < x.length; j++) {
    if (x[j] === 0 || Math.abs(x[j]) > dust || problem.lower[j] > 0 || problem.upper[j] < 0) continue;
    x[j] = 0;
    isChanged = true;
  }
  return isChanged;
}

/** Returns whether it replaced any norm. @compiled if resident(norms) */
function takeNearer(norms: Float64Array, nearer: Float64Array): boolean {
  let isChanged = false;
  for (let i = 0; i < norms.length; i++) {
    if (!(nearer[i] > 0 && norms[i] > Math.max(STEEP, NEARER ** 2 * nearer[i]))) continue;
    norms[i] = Math.max(STEEP, nearer[i]);
    isChanged = true;
  }
  return isChanged;
}

/** @compiled if resident(out) */
function copyDiagonal(pattern: SparsePattern, entries: Float64Array, out: Float64Array): void {
  const { start, column } = pattern;
  for (let j = 0; j < out.length; j++) {
    const last = start[j + 1] - 1;
    if (last >= start[j] && column[last] === j) out[j] = entries[last];
  }
}
