import type { Outcome, Units } from '../core/outcome.js';
import { spaceOf, type Point, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { normInf } from '../core/vector.js';
import { Iterate } from '../nlp/iterate.js';
import type { Settings } from '../options/settings.js';
import { Feasibility } from '../verdict/feasibility.js';
import { KktErrors } from '../verdict/kkt-errors.js';
import { withFeasibility } from '../verdict/ranking.js';
import { unstationary } from '../verdict/stationarity.js';
import { SLACK } from '../verdict/verdict.js';
import { unsolvedAt } from './result.js';

/** Room for the rounding errors of the way back to the user's model. */
const MARGIN = 3;
/** Beyond this, the derivatives of log x or 1/x underflow, so that every point looks stationary. */
const FARTHEST = 1e150;

type Found = Pick<Outcome, 'code' | 'feasible' | 'optimalityError'>;

/** Measures a point on the user's own model, and withdraws any claim that does not hold there. */
export class Assessment {
  private readonly errors: KktErrors;
  private readonly feasibility: Feasibility;

  constructor(
    private readonly problem: Problem,
    private readonly settings: Settings,
  ) {
    this.errors = new KktErrors(problem, settings);
    this.feasibility = new Feasibility(problem, settings);
  }

  /** The outcome of a solve that ends at x before its first iteration. */
  unsolved(x: Float64Array, code: Code): Outcome {
    const outcome = unsolvedAt(x, this.problem.m, code);
    return this.assess(outcome, outcome);
  }

  assess(point: Point, found: Found, units?: Units): Outcome {
    const { problem } = this;
    return spaceOf(problem).during((space) => this.judge(new Iterate({ ...problem, space }), point, found, units));
  }

  private judge(iterate: Iterate, point: Point, found: Found, units?: Units): Outcome {
    const { problem, errors } = this;
    iterate.x.set(point.x);
    iterate.lambda.set(point.lambda);
    iterate.z.set(point.z);
    const defined = iterate.evaluate();
    // A pair's multipliers obey other sign rules, and a variable that presolve fixed may sit on a kink.
    const smooth = iterate.differentiate() && problem.complements.length === 0;
    errors.measure(iterate);
    const meetsRows = found.feasible && defined && (this.feasibility.offender(iterate)?.factor ?? 0) <= MARGIN;
    // Beyond `objrange` nothing is resolved, and the claim rests on a nearer point.
    const feasible = meetsRows && (!this.feasibility.unresolved || found.code === Code.Unbounded);
    let { code } = found;
    if (code === Code.Optimal && !defined) code = Code.EvaluationError;
    else if (found.feasible && !feasible) code = withFeasibility(code, false);
    else if (code === Code.Optimal && smooth && units && !this.isStationary(iterate, units))
      code = Code.FeasibleNoProgress;
    return {
      code,
      x: point.x,
      lambda: point.lambda,
      z: point.z,
      objective: iterate.objective,
      constraints: iterate.constraints.slice(),
      feasible,
      ...(units && { units }),
      feasibilityError: errors.userFeasibility,
      optimalityError: smooth ? errors.userOptimality : found.optimalityError,
    };
  }

  private isStationary(iterate: Iterate, units: Units): boolean {
    const { opttol, opttol_abs } = this.settings;
    if (normInf(iterate.x) > FARTHEST) return false;
    return !unstationary(this.problem, iterate, units, MARGIN * SLACK * Math.max(opttol, opttol_abs));
  }
}
