import type { Monitor } from '../../core/monitor.js';
import type { Outcome, Units } from '../../core/outcome.js';
import { isLinear, type Point, type Problem, type Start } from '../../core/problem.js';
import type { SparsePattern } from '../../core/sparse.js';
import { clampAll } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { ScaledProblem } from '../../transform/scaling.js';
import { reportingBack } from '../../transform/transform.js';
import { bind, pooledSpace } from '../../wasm/loops.js';
import { WarmNewton } from './newton.js';

/** The numbers that it takes: for each variable or row, for each entry of a derivative, and for the tableau's columns. */
const ROOM = { item: 60, entry: 8, columns: 2 ** 19 };
/** After each failure in a row it sits out twice as many solves, up to this many. */
const LONGEST_REST = 32;

/** Re-solves a problem from a nearby solution by `WarmNewton`, in a scaling that lasts until that fails. */
export class WarmPath {
  /** Where the last solve ended, in the original's terms. The next solve overwrites it. */
  readonly end: Point & { readonly constraints: Float64Array };
  units!: Units;
  /** While this is false, the next solve chooses the units at its start. */
  isScaled = false;
  readonly newton: WarmNewton;

  private readonly problem: Problem;
  private readonly scaled: ScaledProblem;
  private readonly calls: Record<'enter' | 'leave', () => void>;
  private failures = 0;
  private rest = 0;

  /** Full Newton steps need exact second derivatives of smooth functions, and some curvature. */
  static suits(problem: Problem, settings: Settings): boolean {
    const { algorithm, hessopt, gradopt, explicit } = settings;
    const isFree = algorithm === 'sqp' || (algorithm === 'auto' && !explicit.some((name) => name.startsWith('bar_')));
    const isSmooth = !problem.isPiecewise && problem.complements.length === 0 && !isLinear(problem);
    return isFree && isSmooth && hessopt === 'exact' && gradopt === 'exact' && !!problem.hessian;
  }

  constructor(
    private readonly original: Problem,
    settings: Settings,
  ) {
    const { n, m, jacobianPattern } = original;
    const hessianPattern = original.hessianPattern!;
    const entries = jacobianPattern.column.length + hessianPattern.column.length;
    const space = pooledSpace(ROOM.item * (n + m) + ROOM.entry * entries + Math.min(ROOM.columns, (n + m) ** 2));
    const adopted = ({ start, column }: SparsePattern): SparsePattern => ({
      start: space.adopt(start),
      column: space.adopt(column),
    });
    this.problem = {
      ...original,
      ...{ lower: space.reals(n), upper: space.reals(n), rowLower: space.reals(m), rowUpper: space.reals(m) },
      ...{ integer: space.adopt(original.integer), rowDegree: space.adopt(original.rowDegree), space },
      ...{ jacobianPattern: adopted(jacobianPattern), hessianPattern: adopted(hessianPattern) },
    };
    this.scaled = new ScaledProblem(this.problem, { enabled: settings.scale === 'yes', usesHessian: true });
    this.newton = new WarmNewton(this.scaled, settings);
    this.end = { x: space.reals(n), lambda: space.reals(m), z: space.reals(n), constraints: space.reals(m) };
    this.calls = { enter: bind(space, () => this.enter()), leave: bind(space, () => this.leave()) };
  }

  /** Lets the next solve try, whatever came of the last. */
  forgive(): void {
    this.failures = this.rest = 0;
  }

  /** Reads the bounds, and chooses the units at this point unless some still serve. */
  private prepare(start: Start): void {
    const { original, problem } = this;
    problem.lower.set(original.lower);
    problem.upper.set(original.upper);
    problem.rowLower.set(original.rowLower);
    problem.rowUpper.set(original.rowUpper);
    if (this.isScaled) return;
    this.scaled.forget();
    this.scaled.choose(start);
    this.units = this.scaled.units();
    this.newton.forget();
    this.isScaled = true;
  }

  /** An optimum or a limit, with the multipliers of `end`. Undefined if another method must take over. */
  solve(start: Start, monitor: Monitor, maxit: number): Outcome | undefined {
    if (this.rest-- > 0) return undefined;
    const { newton, scaled, end } = this;
    const { at, errors } = newton;
    this.prepare(start);
    at.x.set(start.x);
    if (start.lambda) at.lambda.set(start.lambda);
    else at.lambda.fill(0);
    if (start.z) at.z.set(start.z);
    else at.z.fill(0);
    this.calls.enter();
    const code = newton.solve(reportingBack(monitor, scaled, this.original), maxit, start.x === end.x);
    if (code === undefined) {
      this.isScaled = false;
      this.rest = Math.min(LONGEST_REST, (2 ** this.failures++) >> 1);
      return undefined;
    }
    this.failures = 0;
    this.calls.leave();
    const { feasible, certificate } = newton;
    return {
      code,
      x: end.x.slice(),
      lambda: end.lambda,
      z: end.z,
      objective: at.objective / errors.objectiveScale,
      constraints: end.constraints.slice(),
      feasible,
      feasibilityError: errors.userFeasibility,
      optimalityError: errors.userOptimality,
      units: this.units,
      certificate,
    };
  }

  /** @compiled if bound() */
  private enter(): void {
    const { at } = this.newton;
    clampAll(at.x, this.problem.lower, this.problem.upper);
    this.scaled.moveInward(at);
  }

  /** @compiled if bound() */
  private leave(): void {
    this.scaled.copyOutward(this.newton.at, this.end);
  }
}
