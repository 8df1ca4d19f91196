import { addScaled, allFinite, clamp, normInf } from '../../core/vector.js';
import type { PenaltyModel, Step } from '../penalty/model.js';
import { isHeld, Side, type WorkingSet } from '../penalty/working-set.js';
import type { NewtonSystem } from './newton-system.js';

const MOST_ROUNDS = 12;
/** Restarts that may fail to lower the number of wrong guesses. */
const MOST_SETBACKS = 2;
const TOLERANCE = 1e-11;

/**
 * Solves the QP from a guess of its active set by block pivoting (the primal-dual active-set method of Hintermüller,
 * Ito and Kunisch): solve with the guess as equations, then correct every wrong guess at once. A good guess costs one
 * factorisation. A bad one may cycle, so the method gives up early.
 */
export class BlockPivoting {
  private readonly gradient: Float64Array;
  private readonly rhs: Float64Array;
  private readonly solution: Float64Array;
  private readonly multiplierChange: Float64Array;

  constructor(
    private readonly model: PenaltyModel,
    private readonly system: NewtonSystem,
  ) {
    const { n, m } = model.problem;
    this.gradient = new Float64Array(n);
    this.rhs = new Float64Array(n + m);
    this.solution = new Float64Array(n + m);
    this.multiplierChange = this.solution.subarray(n);
  }

  /** Where rows are dependent, the multipliers stay near `hint`. `offset` is added to the rows' values. */
  solve(set: WorkingSet, hint: Float64Array, step: Step, offset?: Float64Array): boolean {
    let fewest = Infinity;
    let shift = 0;
    for (let round = 0, setbacks = 0; round < MOST_ROUNDS; round++) {
      if (!this.factorize(set, shift, round > 0)) return false;
      this.placeOnSet(set, hint, step);
      this.solveEquations(set, step, offset);
      if (!allFinite(this.solution)) return false;
      shift = this.system.shift;
      const wrong = this.correctVariables(set, step) + this.correctRows(set, step);
      if (wrong === 0) return true;
      if (wrong >= fewest && ++setbacks > MOST_SETBACKS) return false;
      fewest = Math.min(fewest, wrong);
    }
    return false;
  }

  private factorize(set: WorkingSet, leastShift: number, isLaterRound: boolean): boolean {
    const { kkt } = this.system;
    set.mask(kkt.masked);
    this.system.diagonal.fill(0);
    kkt.dualDiagonal.fill(0);
    this.system.assemble(isLaterRound);
    return this.system.factorize(leastShift);
  }

  private placeOnSet({ variables, rows }: WorkingSet, hint: Float64Array, { d, lambda }: Step): void {
    const { boxLower, boxUpper, penalty } = this.model;
    for (let j = 0; j < d.length; j++) d[j] = variables[j] < 0 ? boxLower[j] : variables[j] > 0 ? boxUpper[j] : 0;
    for (let i = 0; i < lambda.length; i++) {
      lambda[i] = isHeld(rows[i]) ? clamp(hint[i], -penalty, penalty) : Math.sign(rows[i]) * penalty;
    }
  }

  /** Newton's method on a linear system: further passes only undo the regularisation. */
  private solveEquations(set: WorkingSet, step: Step, offset: Float64Array | undefined): void {
    const { rhs, solution, gradient, system, model } = this;
    const { n, m } = model.problem;
    this.measure(step, offset);
    for (let pass = system.isRegularized ? 3 : 1; pass > 0; pass--) {
      for (let j = 0; j < n; j++) rhs[j] = -gradient[j];
      for (let i = 0; i < m; i++) rhs[n + i] = isHeld(set.rows[i]) ? set.target(i) - model.rows[i] : 0;
      system.solve(rhs, solution);
      if (!allFinite(solution)) return;
      addScaled(step.d, 1, solution);
      addScaled(step.lambda, 1, this.multiplierChange);
      this.measure(step, offset);
    }
  }

  private measure(step: Step, offset: Float64Array | undefined): void {
    const { model, gradient } = this;
    model.lagrangianGradient(step, gradient);
    this.system.addShift(step.d, gradient);
    model.linearViolation(step.d);
    if (offset) addScaled(model.rows, 1, offset);
  }

  private correctVariables({ variables }: WorkingSet, { d }: Step): number {
    const { boxLower, boxUpper, iterate } = this.model;
    const slack = TOLERANCE * Math.min(1, normInf(d)) + 1e-16;
    const dualSlack = TOLERANCE * Math.max(1e-3, normInf(iterate.gradient));
    let wrong = 0;
    for (let j = 0; j < d.length; j++) {
      const was = variables[j];
      if (boxLower[j] === boxUpper[j]) variables[j] = Side.Lower;
      else if (was * this.gradient[j] > dualSlack) variables[j] = Side.Free;
      else if (d[j] < boxLower[j] - slack) variables[j] = Side.Lower;
      else if (d[j] > boxUpper[j] + slack) variables[j] = Side.Upper;
      d[j] = clamp(d[j], boxLower[j], boxUpper[j]);
      if (variables[j] !== was) wrong++;
    }
    return wrong;
  }

  private correctRows({ rows }: WorkingSet, { d, lambda }: Step): number {
    const { penalty, problem, iterate, rows: values } = this.model;
    const { rowLower, rowUpper } = problem;
    const stepSlack = TOLERANCE * Math.min(1, normInf(d));
    const dualSlack = TOLERANCE * Math.max(1e-3, normInf(iterate.gradient));
    let wrong = 0;
    for (let i = 0; i < rows.length; i++) {
      const was = rows[i];
      const slack = stepSlack + 1e-15 * Math.max(1, Math.abs(values[i]));
      const below = rowLower[i] - values[i];
      const above = values[i] - rowUpper[i];
      if (was === Side.Free) rows[i] = below > slack ? Side.Lower : above > slack ? Side.Upper : Side.Free;
      else if (!isHeld(was)) rows[i] = (was < 0 ? below : above) < -slack ? Math.sign(was) : was;
      else if (rowLower[i] < rowUpper[i] && was * lambda[i] < -dualSlack) rows[i] = Side.Free;
      else if (Math.abs(lambda[i]) > penalty * (1 + TOLERANCE)) rows[i] = lambda[i] < 0 ? Side.Below : Side.Above;
      if (rows[i] !== was) wrong++;
    }
    return wrong;
  }
}
