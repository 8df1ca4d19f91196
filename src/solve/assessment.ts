import { unsolvedAt, type Outcome } from '../core/outcome.js';
import { spaceOf, type Point, type Problem } from '../core/problem.js';
import { Code } from '../core/status.js';
import { normInf } from '../core/vector.js';
import { Iterate } from '../nlp/iterate.js';
import type { Settings } from '../options/settings.js';
import { certify, holds } from '../verdict/certificate.js';
import { Feasibility } from '../verdict/feasibility.js';
import { KktErrors } from '../verdict/kkt-errors.js';
import { withFeasibility } from '../verdict/ranking.js';

/** Room for the rounding errors of the way back to the user's model. */
const MARGIN = 3;
/** Beyond this, the derivatives of log x or 1/x underflow, so that every point looks stationary. */
const FARTHEST = 1e150;

type Found = Omit<Outcome, 'objective' | 'constraints' | 'feasibilityError'>;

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
    return this.assess(unsolvedAt(x, this.problem.m, code));
  }

  assess<Given extends Found>(found: Given): Given & Outcome {
    const { problem } = this;
    return { ...found, ...spaceOf(problem).during((space) => this.judge(new Iterate({ ...problem, space }), found)) };
  }

  private judge(iterate: Iterate, found: Found): Omit<Outcome, keyof Point> {
    const { problem, errors } = this;
    iterate.x.set(found.x);
    iterate.lambda.set(found.lambda);
    iterate.z.set(found.z);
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
    else if (code === Code.Optimal && smooth && !(errors.meetsAbsolute(1) && this.isCertified(iterate, found)))
      code = Code.FeasibleNoProgress;
    return {
      code,
      objective: iterate.objective,
      constraints: iterate.constraints.slice(),
      feasible,
      feasibilityError: errors.userFeasibility,
      optimalityError: smooth ? errors.userOptimality : found.optimalityError,
    };
  }

  /** An answer without a step is that of a rewritten model, on which it has been certified. */
  private isCertified(iterate: Iterate, { step, units }: Found): boolean {
    if (!step || !units) return true;
    const { feastol, feastol_abs, opttol, opttol_abs } = this.settings;
    const tolerances = {
      feastol: MARGIN * feastol,
      feastol_abs: MARGIN * feastol_abs,
      opttol: MARGIN * opttol,
      opttol_abs: MARGIN * opttol_abs,
    };
    return normInf(iterate.x) <= FARTHEST && holds(certify(this.problem, iterate, step, units, tolerances).certificate);
  }
}
