// The way from one start to the nearest minimum, by whichever method the constraints call for.
import { lazy } from '../core/lazy.js';
import type { Certificate } from '../core/outcome.js';
import type { Result } from '../core/result.js';
import { Code, messageOf } from '../core/status.js';
import { runAsync } from '../core/task.js';
import type { Box } from '../nlp/least-squares/field.js';
import { LevenbergMarquardt } from '../nlp/least-squares/levenberg-marquardt.js';
import { Linearization } from '../nlp/least-squares/linearization.js';
import type { Misfit } from '../nlp/least-squares/misfit.js';
import { Projection } from '../nlp/least-squares/projection.js';
import { resolveSettings, type Settings } from '../options/settings.js';
import { prepare } from '../solve/session.js';
import { isBinding, isWeak, nearerBound, rowsOf, variablesOf, type Bounded } from '../verdict/activity.js';
import { assess, pointWithin } from '../verdict/assess.js';
import type { Restriction } from './constraints.js';
import { generalProblem } from './general-problem.js';
import { Uncertainty } from './uncertainty.js';

/** Levenberg-Marquardt goes on for as long as each turn of so many iterations lowers the cost by this share. */
const TURN = { iterations: 200, fall: 1e-3 };
/** A limit holds if its slack is below this share of the move that it prevents, and that would lower the cost by this share. */
const PRESSED = { slack: 1e-2, fall: 1e-8 };

/** How a fit ended, and the bounds and constraints whose multipliers hold it. */
export interface Ending {
  readonly code: Code;
  readonly message: string;
  readonly certificate: Certificate | undefined;
  readonly onBound: readonly boolean[];
  readonly binding: readonly Restriction[];
}

/** Each method leaves `at` at the point that it has reached. */
export class Descent {
  readonly at: Linearization;
  readonly projection: Projection | undefined;
  readonly method: LevenbergMarquardt;

  constructor(
    readonly misfit: Misfit,
    readonly box: Box & { names: readonly string[] },
    readonly restrictions: readonly Restriction[],
    readonly settings: Settings,
  ) {
    const { linearPart } = misfit.field;
    this.at = new Linearization(misfit);
    this.projection = linearPart && new Projection(misfit, linearPart, box);
    this.method = new LevenbergMarquardt(this.at, box, settings, this.projection);
  }

  /** The cost with the linear parameters at their best. */
  costAt(x: Float64Array): number {
    return this.projection?.apply(x.slice()) ?? this.misfit.evaluate(x);
  }

  /** Within the bounds alone. */
  async free(start: Float64Array): Promise<Ending> {
    const { at, method } = this;
    const { counts } = this.misfit.monitor;
    for (let cost = Infinity; ; cost = at.cost, start = at.x.slice()) {
      const before = counts.iterations;
      const code = await runAsync(method.solve(start, TURN.iterations));
      const isUnderWay = counts.iterations - before >= TURN.iterations && at.cost < (1 - TURN.fall) * cost;
      if (code === Code.FeasibleNoProgress && isUnderWay) continue;
      const { held, force } = method.steps;
      const onBound = Array.from(
        held,
        (is, j) => is === 1 && (force[j] !== 0 || this.box.lower[j] === this.box.upper[j]),
      );
      return { code, message: messageOf(code), certificate: method.certificate, onBound, binding: [] };
    }
  }

  /** Newton's method from where `free` has stalled, as it does where large residuals make the Jacobian singular. */
  async polish(stalled: Ending): Promise<Ending> {
    const { at } = this;
    const [x, cost] = [at.x.slice(), at.cost];
    const ending = await this.general(x, TURN.iterations / 2);
    if (ending.code === Code.Optimal && at.cost <= cost * (1 + this.settings.opttol)) return ending;
    at.moveTo(x);
    return stalled;
  }

  meetsConstraints(): boolean {
    if (this.restrictions.length === 0) return true;
    const problem = generalProblem(this.misfit, this.box, this.restrictions);
    return assess(problem, pointWithin(problem, this.at.x), this.settings).feasible;
  }

  async general(x: Float64Array, turn = Infinity): Promise<Ending> {
    const { misfit, box, restrictions } = this;
    const problem = generalProblem(misfit, box, restrictions);
    const { opttol, maxit } = this.settings;
    const { iterations } = misfit.monitor.counts;
    const left = Math.min(turn, maxit ? Math.max(1, maxit - iterations) : Infinity);
    const settings = resolveSettings({
      opttol,
      maxit: left < Infinity ? left : 0,
      honorbnds: 'always',
      hessopt: problem.hessian ? 'exact' : 'product',
    });
    const names = { variables: box.names, rows: restrictions.map(({ name }) => name) };
    const session = await prepare({ problem, names }, settings);
    const result: Result = await runAsync(session.solve({ x }, misfit.monitor));
    this.at.moveTo(result.x);
    const [variables, rows] = [variablesOf(problem, result), rowsOf(problem, result)];
    const isFixed = box.names.map((_, j) => box.lower[j] === box.upper[j]);
    const free = lazy(() => new Uncertainty(this.at, isFixed, [], new Map()));
    const varianceOf = (items: Bounded, i: number): number => {
      if (items === variables) return free().varianceOf([i], [1]);
      const normal = new Float64Array(x.length);
      restrictions[i].gradient(result.x, normal);
      return free().varianceOf([...normal.keys()], normal, restrictions[i].accuracy);
    };
    const holds = (items: Bounded, i: number): boolean => {
      if (items.lower[i] === items.upper[i] || (isBinding(items, i) && !isWeak(items, i))) return true;
      // The solver's units may hide a multiplier. Let go, the quantity would move by that times its variance.
      const price = Math.abs(items.price[i]);
      const move = price && price * varianceOf(items, i);
      const limit = nearerBound(items, i);
      // In a valley that move is so long that any distance would pass.
      const near = PRESSED.slack * Math.min(move, Math.max(Math.abs(limit), items.unit[i]));
      return move < Infinity && Math.abs(items.value[i] - limit) < near && price * move > PRESSED.fall * this.at.cost;
    };
    return {
      code: result.code,
      message: result.message,
      certificate: result.certificate,
      onBound: box.names.map((_, j) => holds(variables, j)),
      binding: restrictions.filter((_, i) => holds(rows, i)),
    };
  }
}
