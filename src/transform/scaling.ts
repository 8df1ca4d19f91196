import type { NewtonStep, Outcome, Units } from '../core/outcome.js';
import type { Point, Problem, Scaling, Start } from '../core/problem.js';
import { scaleEntries, type SparsePattern } from '../core/sparse.js';
import { clampAll, divideEach, isAll, multiplyEach, scale } from '../core/vector.js';
import type { Evaluated } from '../verdict/sizes.js';
import { bind, spaceFor } from '../wasm/loops.js';
import { Space } from '../wasm/space.js';
import { noScaling, ScalingFactors } from './scaling-factors.js';
import type { Transform } from './transform.js';

/** A scaling is stale once a factor is this far off: early in a solve, once it is slow, and when it has stopped. */
const STALE = { early: 3000, slow: 300, stopped: 30 };

/** The numbers that a method takes at most, for each variable or row and for each entry of a derivative. */
const ROOM = { item: 100, entry: 8 };
/** So many entries make a pass as long as one variable does. */
const ENTRIES_PER_ITEM = 16;

interface ScalingRule {
  /** False leaves everything in the user's units. */
  readonly enabled: boolean;
  readonly usesHessian: boolean;
}

interface Evaluation extends Point, Omit<Evaluated, 'objective'> {
  objective: number;
}

/** A problem in other units, which are chosen anew for each solve and may be renewed during one. */
export class ScaledProblem implements Transform {
  readonly problem: Problem;
  private readonly scaling: Scaling;
  private readonly factors: ScalingFactors | undefined;
  private fresh: Scaling | undefined;
  /** Where the solve began, in the user's variables. */
  private origin: Float64Array | undefined;
  private readonly space: Space;
  /** The user's bounds, and the point and the multipliers last handed to the user's functions. */
  private readonly box: Pick<Problem, 'lower' | 'upper'>;
  private readonly x: Float64Array;
  private readonly multipliers: Float64Array;
  private hasChosen = false;
  private scalesRows = false;
  private scalesVariables = false;

  constructor(
    private readonly original: Problem,
    { enabled, usesHessian }: ScalingRule,
  ) {
    const { n, m, jacobianPattern, hessianPattern, cones } = original;
    const entries = jacobianPattern.column.length + ((usesHessian && hessianPattern?.column.length) || 0);
    const length = enabled ? Math.max(n, m, entries / ENTRIES_PER_ITEM) : 0;
    const space = (this.space = spaceFor(length, ROOM.item * (n + m) + ROOM.entry * entries, original.space));
    const adopted = ({ start, column }: SparsePattern): SparsePattern => ({
      start: space.adopt(start),
      column: space.adopt(column),
    });
    this.scaling = noScaling(original, space);
    this.x = space.reals(n);
    this.multipliers = space.reals(m);
    this.box = { lower: space.adopt(original.lower), upper: space.adopt(original.upper) };
    this.factors = enabled ? new ScalingFactors(original, usesHessian, space) : undefined;
    this.problem = !enabled
      ? original
      : {
          ...original,
          ...this.firstOrder(),
          ...this.secondOrder(),
          jacobianPattern: adopted(jacobianPattern),
          hessianPattern: hessianPattern && usesHessian ? adopted(hessianPattern) : hessianPattern,
          lower: space.reals(n),
          upper: space.reals(n),
          rowLower: space.reals(m),
          rowUpper: space.reals(m),
          integer: space.flags(n),
          cones: cones && {
            ...cones,
            head: space.adopt(cones.head),
            start: space.adopt(cones.start),
            tail: space.adopt(cones.tail),
            isMember: space.adopt(cones.isMember),
          },
          scaling: this.scaling,
          space,
        };
  }

  /** A warm start keeps the variables' units of the solve before it, and those factors that still fit. */
  choose(start: Start): void {
    const { original, factors, scaling } = this;
    if (!factors) return;
    const keeps = start.z && this.hasChosen;
    this.hasChosen = true;
    const x = (this.origin ??= this.space.reals(original.n));
    x.set(start.x);
    clampAll(x, original.lower, original.upper);
    scaling.isRenewed &&= !!keeps;
    if (!keeps) factors.chooseVariables(x, start.z && new Float64Array(x.length), scaling);
    const fresh = keeps ? { ...scaling, rows: scaling.rows.slice() } : scaling;
    factors.chooseFunctions(x, fresh);
    if (!keeps || differs(fresh, scaling, STALE.stopped)) this.adopt(fresh);
  }

  /** Makes the next choice without regard to the solve before. */
  forget(): void {
    this.hasChosen = false;
  }

  /** Whether x, in the user's variables, calls for other factors than the present ones. `renew` then takes those. */
  findsStale(x: Float64Array, when: keyof typeof STALE): boolean {
    const { factors, scaling, origin } = this;
    if (!factors || !origin) return false;
    const fresh = (this.fresh = noScaling(this.original));
    const travel = scaling.unit.slice();
    widenToDistances(travel, origin, x);
    factors.chooseVariables(x, travel, fresh);
    factors.chooseFunctions(x, fresh);
    return differs(fresh, scaling, STALE[when]);
  }

  /** The same for a point that seems infeasible: whether some variable's unit is too short for it to move any row. */
  findsFaint(x: Float64Array): boolean {
    const { factors, scaling } = this;
    if (!factors) return false;
    const fresh = (this.fresh = {
      ...noScaling(this.original),
      unit: scaling.unit.slice(),
      rows: scaling.rows.slice(),
    });
    if (!factors.lengthenFaint(x, fresh)) return false;
    factors.chooseFunctions(x, fresh);
    return true;
  }

  renew(): void {
    this.adopt(this.fresh!);
    this.scaling.isRenewed = true;
  }

  /** Also reads the original's bounds. */
  forward(start: Start): Start {
    const { original, problem, box } = this;
    if (problem === original) return start;
    box.lower.set(original.lower);
    box.upper.set(original.upper);
    const scaled = { x: start.x.slice(), lambda: start.lambda?.slice(), z: start.z?.slice() };
    this.moveInward(scaled);
    return scaled;
  }

  back({ x, lambda, z }: Point): Point {
    const point = { x: this.outward(x).slice(), lambda: lambda.slice(), z: z.slice() };
    this.unscaleMultipliers(point);
    return point;
  }

  /** An outcome in the original's terms, with the units that it was judged in. */
  restore(outcome: Outcome): Outcome {
    const { objective, rows } = this.scaling;
    const constraints = outcome.constraints.slice();
    divideEach(constraints, rows);
    return {
      ...outcome,
      ...this.back(outcome),
      objective: outcome.objective / objective,
      constraints,
      step: outcome.step && this.restoreStep(outcome.x, outcome.step),
      units: this.units(),
    };
  }

  units(): Units {
    const { objective, rows, unit } = this.scaling;
    const rowUnits = new Float64Array(rows.length).fill(1);
    divideEach(rowUnits, rows);
    return { objective: 1 / objective, variables: unit.slice(), rows: rowUnits };
  }

  /** What `restore` does to the arrays, with none allocated. */
  copyOutward(from: Point & Pick<Outcome, 'constraints'>, to: Point & Pick<Outcome, 'constraints'>): void {
    this.moveOutward(from.x);
    to.x.set(this.x);
    to.lambda.set(from.lambda);
    to.z.set(from.z);
    to.constraints.set(from.constraints);
    this.unscaleMultipliers(to);
    divideEach(to.constraints, this.scaling.rows);
  }

  /** Evaluates the problem at one iterate again and again, with its passes bound. */
  evaluatorOf(at: Evaluation, entries: Float64Array): Record<'firstOrder' | 'secondOrder', () => void> {
    const { original, space, scaling, x, multipliers } = this;
    const moveOutward = bind(space, () => this.moveOutward(at.x));
    const scaleFirstOrder = bind(space, () => this.scaleFirstOrder(at));
    const weighMultipliers = bind(space, () => this.weigh(at.lambda));
    const scaleHessian = bind(space, () => this.scaleHessian(entries));
    return {
      firstOrder() {
        moveOutward();
        at.objective = scaling.objective * original.values(x, at.constraints);
        original.derivatives(x, at.gradient, at.jacobian);
        scaleFirstOrder();
      },
      secondOrder: () => {
        weighMultipliers();
        original.hessian!(x, scaling.objective, multipliers, entries);
        if (this.scalesVariables) scaleHessian();
      },
    };
  }

  private restoreStep(x: Float64Array, step: NewtonStep): NewtonStep {
    const { objective, unit } = this.scaling;
    const [d, lambda, z, curvatures] = [step.d, step.lambda, step.z, step.curvatures].map((array) => array.slice());
    this.unscaleMultipliers({ x, lambda, z });
    multiplyEach(d, unit, 1);
    scale(curvatures, 1 / objective);
    for (let twice = 0; twice < 2; twice++) divideEach(curvatures, unit);
    return { ...step, d, lambda, z, curvatures, decrease: step.decrease / objective, noise: step.noise / objective };
  }

  /** Scales the bounds, and the start in place. @compiled if large(this.problem) */
  moveInward(start: Start): void {
    const { original, problem, box } = this;
    const { objective, rows, unit, offset } = this.scaling;
    const { x, lambda, z } = start;
    for (let i = 0; i < rows.length; i++) {
      problem.rowLower[i] = original.rowLower[i] * rows[i];
      problem.rowUpper[i] = original.rowUpper[i] * rows[i];
      if (lambda) lambda[i] = (lambda[i] * objective) / rows[i];
    }
    for (let j = 0; j < unit.length; j++) {
      problem.lower[j] = box.lower[j] / unit[j] - offset[j];
      problem.upper[j] = box.upper[j] / unit[j] - offset[j];
      x[j] = x[j] / unit[j] - offset[j];
      if (z) z[j] = z[j] * objective * unit[j];
    }
  }

  /** @compiled if large(this.problem) */
  private unscaleMultipliers(point: Point): void {
    const { objective, rows, unit } = this.scaling;
    const { lambda, z } = point;
    for (let i = 0; i < lambda.length; i++) lambda[i] = (lambda[i] * rows[i]) / objective;
    for (let j = 0; j < z.length; j++) z[j] = z[j] / objective / unit[j];
  }

  private adopt(fresh: Scaling): void {
    const { scaling } = this;
    scaling.objective = fresh.objective;
    for (const field of ['rows', 'unit', 'offset'] as const) scaling[field].set(fresh[field]);
    this.scalesRows = !isAll(scaling.rows, 1);
    this.scalesVariables = !isAll(scaling.unit, 1) || !isAll(scaling.offset, 0);
  }

  /** The user's x. */
  private outward(u: Float64Array): Float64Array {
    if (!this.scalesVariables) return u;
    this.moveOutward(u);
    return this.x;
  }

  /** Rounding may not take a point out of the bounds, or off one that it is on. @compiled if resident(this.x) */
  private moveOutward(u: Float64Array): void {
    const { x, box, problem } = this;
    const { unit, offset } = this.scaling;
    for (let j = 0; j < x.length; j++) {
      x[j] = unit[j] * (u[j] + offset[j]);
      if (u[j] >= problem.lower[j] && (u[j] === problem.lower[j] || x[j] < box.lower[j])) x[j] = box.lower[j];
      if (u[j] <= problem.upper[j] && (u[j] === problem.upper[j] || x[j] > box.upper[j])) x[j] = box.upper[j];
    }
  }

  /** @compiled if bound() */
  private scaleFirstOrder(at: Evaluation): void {
    multiplyEach(at.constraints, this.scaling.rows, 1);
    this.scaleDerivatives(at.gradient, at.jacobian);
  }

  private scaleDerivatives(gradient: Float64Array, jacobian: Float64Array): void {
    const { objective, rows, unit } = this.scaling;
    multiplyEach(gradient, unit, objective);
    if (this.scalesRows || this.scalesVariables) scaleEntries(this.problem.jacobianPattern, jacobian, rows, unit);
  }

  /** Sets the user's `multipliers`, but for the objective's factor. @compiled if bound() */
  private weigh(lambda: Float64Array): void {
    this.multipliers.set(lambda);
    multiplyEach(this.multipliers, this.scaling.rows, 1);
  }

  /** @compiled if bound() */
  private scaleHessian(entries: Float64Array): void {
    scaleEntries(this.problem.hessianPattern!, entries, this.scaling.unit, this.scaling.unit);
  }

  private firstOrder(): Pick<Problem, 'values' | 'derivatives'> {
    const { original, scaling } = this;
    const { rows } = scaling;
    return {
      values: (u, c) => {
        const objective = original.values(this.outward(u), c);
        if (this.scalesRows) multiplyEach(c, rows, 1);
        return scaling.objective * objective;
      },
      derivatives: (u, gradient, jacobian) => {
        original.derivatives(this.outward(u), gradient, jacobian);
        this.scaleDerivatives(gradient, jacobian);
      },
    };
  }

  private secondOrder(): Pick<Problem, 'hessian' | 'hessianProduct'> {
    const { original, scaling, multipliers } = this;
    const { hessian, hessianProduct } = original;
    const { unit } = scaling;
    const direction = this.space.reals(original.n);
    const weighted = (lambda: Float64Array): Float64Array => {
      if (!this.scalesRows) return lambda;
      this.weigh(lambda);
      return multipliers;
    };
    return {
      hessian:
        hessian &&
        ((u, weight, lambda, out) => {
          hessian(this.outward(u), weight * scaling.objective, weighted(lambda), out);
          if (this.scalesVariables) this.scaleHessian(out);
        }),
      hessianProduct:
        hessianProduct &&
        ((u, weight, lambda, v, out) => {
          direction.set(v.subarray(0, unit.length));
          multiplyEach(direction, unit, 1);
          hessianProduct(this.outward(u), weight * scaling.objective, weighted(lambda), direction, out);
          multiplyEach(out, unit, 1);
        }),
    };
  }
}

/** @compiled if long(a.unit.length) */
function differs(a: Scaling, b: Scaling, factor: number): boolean {
  const apart = (p: number, q: number): boolean => p > factor * q || q > factor * p;
  for (let i = 0; i < a.rows.length; i++) if (apart(a.rows[i], b.rows[i])) return true;
  for (let j = 0; j < a.unit.length; j++) if (apart(a.unit[j], b.unit[j])) return true;
  return apart(a.objective, b.objective);
}

/** @compiled if long(lengths.length) */
function widenToDistances(lengths: Float64Array, from: Float64Array, to: Float64Array): void {
  for (let j = 0; j < lengths.length; j++) lengths[j] = Math.max(Math.abs(to[j] - from[j]), lengths[j]);
}
