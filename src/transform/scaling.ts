import type { Outcome } from '../core/outcome.js';
import type { Point, Problem, Scaling, Start } from '../core/problem.js';
import { clamp } from '../core/vector.js';
import { noScaling, ScalingFactors } from './scaling-factors.js';
import type { Transform } from './transform.js';

/** A scaling is stale once a factor is this far off: early in a solve, once it is slow, and when it has stopped. */
const STALE = { early: 3000, slow: 300, stopped: 30 };

export interface ScalingRule {
  /** False leaves everything in the user's units. */
  readonly enabled: boolean;
  readonly usesHessian: boolean;
}

/** A problem in other units, which are chosen anew for each solve and may be renewed during one. */
export class ScaledProblem implements Transform {
  readonly problem: Problem;
  private readonly scaling: Scaling;
  private readonly factors: ScalingFactors | undefined;
  private fresh: Scaling | undefined;
  /** Where the solve began, in the user's variables. */
  private origin: Float64Array | undefined;
  private readonly x: Float64Array;
  private scalesRows = false;
  private scalesVariables = false;

  constructor(
    private readonly original: Problem,
    { enabled, usesHessian }: ScalingRule,
  ) {
    const { n, m } = original;
    this.scaling = noScaling(original);
    this.x = new Float64Array(n);
    this.factors = enabled ? new ScalingFactors(original, usesHessian) : undefined;
    this.problem = !enabled
      ? original
      : {
          ...original,
          ...this.firstOrder(),
          ...this.secondOrder(),
          lower: new Float64Array(n),
          upper: new Float64Array(n),
          rowLower: new Float64Array(m),
          rowUpper: new Float64Array(m),
          integer: new Uint8Array(n),
          scaling: this.scaling,
        };
  }

  /** A warm start keeps the variables' units of the solve before it, and those factors that still fit. */
  choose(start: Start): void {
    const { original, factors, scaling } = this;
    if (!factors) return;
    const x = start.x.map((value, j) => clamp(value, original.lower[j], original.upper[j]));
    const keeps = start.z && this.origin;
    if (!keeps) factors.chooseVariables(x, start.z && new Float64Array(x.length), scaling);
    this.origin = x;
    const fresh = { ...scaling, rows: scaling.rows.slice() };
    factors.chooseFunctions(x, fresh);
    if (!keeps || differs(fresh, scaling, STALE.stopped)) this.adopt(fresh);
  }

  /** Whether x, in the user's variables, calls for other factors than the present ones. `renew` then takes those. */
  findsStale(x: Float64Array, when: keyof typeof STALE): boolean {
    const { factors, scaling, origin } = this;
    if (!factors || !origin) return false;
    const fresh = (this.fresh = noScaling(this.original));
    const travel = x.map((value, j) => Math.max(Math.abs(value - origin[j]), scaling.unit[j]));
    factors.chooseVariables(x, travel, fresh);
    factors.chooseFunctions(x, fresh);
    return differs(fresh, scaling, STALE[when]);
  }

  renew(): void {
    this.adopt(this.fresh!);
  }

  /** Also reads the original's bounds. */
  forward(start: Start): Start {
    const { original, problem } = this;
    if (problem === original) return start;
    const { objective, rows, unit, offset } = this.scaling;
    const inward = (value: number, j: number): number => value / unit[j] - offset[j];
    for (let i = 0; i < rows.length; i++) {
      problem.rowLower[i] = original.rowLower[i] * rows[i];
      problem.rowUpper[i] = original.rowUpper[i] * rows[i];
    }
    for (let j = 0; j < unit.length; j++) {
      problem.lower[j] = inward(original.lower[j], j);
      problem.upper[j] = inward(original.upper[j], j);
    }
    return {
      x: start.x.map(inward),
      lambda: start.lambda?.map((value, i) => (value * objective) / rows[i]),
      z: start.z?.map((value, j) => value * objective * unit[j]),
    };
  }

  back({ x, lambda, z }: Point): Point {
    const { objective, rows, unit } = this.scaling;
    return {
      x: this.outward(x).slice(),
      lambda: lambda.map((value, i) => (value * rows[i]) / objective),
      z: z.map((value, j) => value / objective / unit[j]),
    };
  }

  /** An outcome in the original's terms, with the units that it was judged in. */
  restore(outcome: Outcome): Outcome {
    const { objective, rows, unit } = this.scaling;
    return {
      ...outcome,
      ...this.back(outcome),
      objective: outcome.objective / objective,
      constraints: outcome.constraints.map((value, i) => value / rows[i]),
      units: { objective: 1 / objective, variables: unit.slice(), rows: rows.map((factor) => 1 / factor) },
    };
  }

  private adopt(fresh: Scaling): void {
    const { scaling } = this;
    scaling.objective = fresh.objective;
    for (const field of ['rows', 'unit', 'offset'] as const) scaling[field].set(fresh[field]);
    this.scalesRows = scaling.rows.some((factor) => factor !== 1);
    this.scalesVariables = scaling.unit.some((unit, j) => unit !== 1 || scaling.offset[j] !== 0);
  }

  /** The user's x. Rounding may not take a point out of the bounds, or off one that it is on. */
  private outward(u: Float64Array): Float64Array {
    if (!this.scalesVariables) return u;
    const { x, original, problem } = this;
    const { unit, offset } = this.scaling;
    for (let j = 0; j < x.length; j++) {
      x[j] = unit[j] * (u[j] + offset[j]);
      if (u[j] >= problem.lower[j] && (u[j] === problem.lower[j] || x[j] < original.lower[j])) x[j] = original.lower[j];
      if (u[j] <= problem.upper[j] && (u[j] === problem.upper[j] || x[j] > original.upper[j])) x[j] = original.upper[j];
    }
    return x;
  }

  private firstOrder(): Pick<Problem, 'values' | 'derivatives'> {
    const { original, scaling } = this;
    const { rows, unit } = scaling;
    const { start, column } = original.jacobianPattern;
    return {
      values: (u, c) => {
        const objective = original.values(this.outward(u), c);
        if (this.scalesRows) for (let i = 0; i < rows.length; i++) c[i] *= rows[i];
        return scaling.objective * objective;
      },
      derivatives: (u, gradient, jacobian) => {
        original.derivatives(this.outward(u), gradient, jacobian);
        for (let j = 0; j < unit.length; j++) gradient[j] *= scaling.objective * unit[j];
        if (!this.scalesRows && !this.scalesVariables) return;
        for (let i = 0; i < rows.length; i++) {
          for (let k = start[i], end = start[i + 1]; k < end; k++) jacobian[k] *= rows[i] * unit[column[k]];
        }
      },
    };
  }

  private secondOrder(): Pick<Problem, 'hessian' | 'hessianProduct'> {
    const { original, scaling } = this;
    const { hessian, hessianProduct } = original;
    const { rows, unit } = scaling;
    const multipliers = new Float64Array(original.m);
    const direction = new Float64Array(original.n);
    const weighted = (lambda: Float64Array): Float64Array => {
      if (!this.scalesRows) return lambda;
      for (let i = 0; i < rows.length; i++) multipliers[i] = lambda[i] * rows[i];
      return multipliers;
    };
    return {
      hessian:
        hessian &&
        ((u, weight, lambda, out) => {
          hessian(this.outward(u), weight * scaling.objective, weighted(lambda), out);
          if (!this.scalesVariables) return;
          const { start, column } = original.hessianPattern!;
          for (let i = 0; i < unit.length; i++) {
            for (let k = start[i], end = start[i + 1]; k < end; k++) out[k] *= unit[i] * unit[column[k]];
          }
        }),
      hessianProduct:
        hessianProduct &&
        ((u, weight, lambda, v, out) => {
          for (let j = 0; j < unit.length; j++) direction[j] = v[j] * unit[j];
          hessianProduct(this.outward(u), weight * scaling.objective, weighted(lambda), direction, out);
          for (let j = 0; j < unit.length; j++) out[j] *= unit[j];
        }),
    };
  }
}

function differs(a: Scaling, b: Scaling, factor: number): boolean {
  const apart = (p: number, q: number): boolean => p > factor * q || q > factor * p;
  return (
    apart(a.objective, b.objective) ||
    a.rows.some((row, i) => apart(row, b.rows[i])) ||
    a.unit.some((unit, j) => apart(unit, b.unit[j]))
  );
}
