import type { Monitor } from '../../core/monitor.js';
import type { Problem } from '../../core/problem.js';
import type { SparseMatrix } from '../../core/sparse.js';
import { clamp, normInf } from '../../core/vector.js';
import type { LinearProgram } from '../../lp/linear-model.js';
import { BasisStatus, Simplex, type Basis } from '../../lp/simplex.js';
import { createStep, type PenaltyModel, type Step } from '../penalty/model.js';
import { Side, type WorkingSet } from '../penalty/working-set.js';

const TOLERANCE = 1e-9;
/** For a second attempt at an LP that rounding errors defeat. */
const LOOSE_TOLERANCE = 1e-6;
const MOST_FAILURES = 5;
/** Devex pricing, since steepest-edge weights would have to be computed afresh for each new matrix. */
const OPTIONS = { small_matrix_value: 1e-12, simplex_dual_edge_weight_strategy: 1 };
/** HiGHS refuses larger entries. */
const LARGEST_ENTRY = 1e14;

/** [J, −I, I], with J still to be filled in. */
function elasticMatrix({ n, m, jacobianPattern }: Problem): SparseMatrix {
  const start = jacobianPattern.start.map((at, i) => at + 2 * i);
  const column = new Int32Array(start[m]);
  const value = new Float64Array(start[m]);
  for (let i = 0; i < m; i++) {
    column.set(jacobianPattern.column.subarray(jacobianPattern.start[i], jacobianPattern.start[i + 1]), start[i]);
    column.set([n + i, n + m + i], start[i + 1] - 2);
    value.set([-1, 1], start[i + 1] - 2);
  }
  return { start, column, value };
}

/**
 * Minimises the penalty model without its curvature: min gᵀd + ν·Σ(p + q) with c + Jd − p + q within the rows' bounds
 * and d in the box. The constraints outside the optimal basis form the working set.
 */
export class LpPhase {
  readonly step: Step;
  private readonly program: LinearProgram;
  private simplex: Simplex | undefined;
  /** Outlives the LP solver, to warm-start the next solve. */
  private basis: Basis | undefined;
  private failures = 0;

  constructor(
    private readonly model: PenaltyModel,
    private readonly set: WorkingSet,
  ) {
    const { n, m } = model.problem;
    this.step = createStep(model.problem);
    this.program = {
      cost: new Float64Array(n + 2 * m),
      lower: new Float64Array(n + 2 * m),
      upper: new Float64Array(n + 2 * m),
      matrix: elasticMatrix(model.problem),
      rowLower: new Float64Array(m),
      rowUpper: new Float64Array(m),
    };
  }

  /** Makes the next solve a cold one. */
  forget(): void {
    this.basis = undefined;
  }

  dispose(): void {
    this.simplex?.dispose();
    this.simplex = undefined;
    this.failures = 0;
  }

  /** False if HiGHS failed or was interrupted. */
  solve(monitor: Monitor): boolean {
    const { model, step } = this;
    if (model.problem.m === 0) return this.solveBox();
    // HiGHS's tolerances are absolute, so small steps and gradients are scaled up.
    const length = clamp(model.radius, 1e-6, 1);
    const costUnit = Math.max(clamp(normInf(model.iterate.gradient), 1e-3, 1), 1e-7 * model.penalty);
    this.fillColumns(length, costUnit);
    this.fillRows(length);
    const simplex = this.load();
    const solved = this.run(simplex, TOLERANCE, monitor) || this.run(simplex, LOOSE_TOLERANCE, monitor);
    const point = solved ? simplex.point() : undefined;
    this.basis = simplex.basis();
    if (!point || !this.basis) return false;
    this.failures = 0;
    const { n, m } = model.problem;
    for (let j = 0; j < n; j++) step.d[j] = clamp(length * point.x[j], model.boxLower[j], model.boxUpper[j]);
    for (let i = 0; i < m; i++) step.lambda[i] = costUnit * point.lambda[i];
    this.readVariables(this.basis);
    this.readRows(this.basis, point.x);
    return true;
  }

  /** After a failed solve: no step, and the constraints that are active now. False if that keeps happening. */
  passOver(): boolean {
    const { iterate } = this.model;
    this.step.d.fill(0);
    this.step.lambda.set(iterate.lambda);
    this.set.guess(iterate, iterate.constraints);
    return ++this.failures <= MOST_FAILURES;
  }

  private load(): Simplex {
    if (this.simplex) this.simplex.replace(this.program);
    else {
      this.simplex = new Simplex(this.program, OPTIONS);
      if (this.basis) this.simplex.setBasis(this.basis);
    }
    return this.simplex;
  }

  private run(simplex: Simplex, tolerance: number, monitor: Monitor): boolean {
    const { n, m } = this.model.problem;
    simplex.configure({ primal_feasibility_tolerance: tolerance, dual_feasibility_tolerance: tolerance });
    const status = simplex.solve(monitor, { interruptible: m > 2000, maxIterations: 1000 + 20 * (n + m) });
    return status === 'optimal';
  }

  /** Without rows, each variable goes downhill to a face of the box. */
  private solveBox(): boolean {
    const { boxLower, boxUpper, iterate } = this.model;
    const { d } = this.step;
    for (let j = 0; j < d.length; j++) {
      d[j] = iterate.gradient[j] > 0 ? boxLower[j] : iterate.gradient[j] < 0 ? boxUpper[j] : 0;
      this.set.variables[j] = this.boundReached(j);
    }
    return true;
  }

  private fillColumns(length: number, costUnit: number): void {
    const { cost, lower, upper } = this.program;
    const { boxLower, boxUpper, iterate, penalty, problem } = this.model;
    for (let j = 0; j < problem.n; j++) {
      cost[j] = clamp(iterate.gradient[j] / costUnit, -LARGEST_ENTRY, LARGEST_ENTRY);
      lower[j] = Math.max(boxLower[j] / length, -1e19);
      upper[j] = Math.min(boxUpper[j] / length, 1e19);
    }
    cost.fill(penalty / costUnit, problem.n);
  }

  private fillRows(length: number): void {
    const { model, program } = this;
    const { n, m, rowLower, rowUpper, jacobianPattern } = model.problem;
    const { constraints, jacobian } = model.iterate;
    for (let i = 0; i < m; i++) {
      for (let k = jacobianPattern.start[i]; k < jacobianPattern.start[i + 1]; k++) {
        program.matrix.value[k + 2 * i] = clamp(jacobian[k], -LARGEST_ENTRY, LARGEST_ENTRY);
      }
      // How far beyond its reach a row is violated makes no difference to the step, but would to HiGHS's accuracy.
      const far = Math.min(1e19, (2 * model.rowReach(i)) / length + 1);
      program.rowLower[i] = Math.min(far, (rowLower[i] - constraints[i]) / length);
      program.rowUpper[i] = Math.max(-far, (rowUpper[i] - constraints[i]) / length);
      if (rowLower[i] === rowUpper[i])
        program.rowLower[i] = program.rowUpper[i] = clamp(program.rowLower[i], -far, far);
      program.upper[n + i] = rowUpper[i] < Infinity ? Infinity : 0;
      program.upper[n + m + i] = rowLower[i] > -Infinity ? Infinity : 0;
    }
  }

  /** The bound of the variable itself, not of the trust region, that the step ends on. */
  private boundReached(j: number): number {
    const { lower, upper } = this.model.problem;
    const x = this.model.iterate.x[j];
    const d = this.step.d[j];
    return d <= lower[j] - x ? Side.Lower : d >= upper[j] - x ? Side.Upper : Side.Free;
  }

  private readVariables({ colStatus }: Basis): void {
    const { boxLower, boxUpper } = this.model;
    const { d } = this.step;
    for (let j = 0; j < d.length; j++) {
      const basic = colStatus[j] === BasisStatus.Basic && boxLower[j] < boxUpper[j];
      if (!basic) d[j] = colStatus[j] === BasisStatus.Upper ? boxUpper[j] : boxLower[j];
      this.set.variables[j] = basic ? Side.Free : this.boundReached(j);
    }
  }

  private readRows({ rowStatus }: Basis, columns: Float64Array): void {
    const { n, m, rowLower, rowUpper } = this.model.problem;
    const { rows } = this.set;
    for (let i = 0; i < m; i++) {
      if (columns[n + i] > TOLERANCE) rows[i] = Side.Above;
      else if (columns[n + m + i] > TOLERANCE) rows[i] = Side.Below;
      else if (rowLower[i] === rowUpper[i]) rows[i] = Side.Lower;
      else if (rowStatus[i] === BasisStatus.Lower && rowLower[i] > -Infinity) rows[i] = Side.Lower;
      else rows[i] = rowStatus[i] === BasisStatus.Upper && rowUpper[i] < Infinity ? Side.Upper : Side.Free;
    }
  }
}
