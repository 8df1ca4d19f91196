// Feasible: a move of feastol times a variable's size would meet each row, or rounding explains its violation.
import { tailNorm } from '../core/cones.js';
import { Degree, spaceOf, type FeasibilityTolerances, type Problem } from '../core/problem.js';
import { randomAt } from '../core/random.js';
import { clamp, violation } from '../core/vector.js';
import { Space } from '../wasm/space.js';
import { magnitudeOf, ROUNDING, sizeOf, type Evaluated, type Offender } from './sizes.js';

type Rows = Pick<Evaluated, 'x' | 'constraints' | 'jacobian'>;

/** Constants are exact, so a big M earns only the rounding of adding it. */
const CONSTANT_ROUNDING = 2 * Number.EPSILON;
/** The derivatives of x² = 0 vanish where it is met, so those count too that it has within this share of x's size. */
const NEARBY = 0.01;
/** Where rounding may hide more than this share of a row's derivative, its value is no evidence that it is met. */
const BLURRED = 0.01;
/** A miss or a bound that is this many times less than what a last digit does to its row cannot be told from 0. */
const UNRESOLVED = 1e12;
/** At the default `feastol`, whole variables meet a side such as 29.999999 to half of its last digit, which was written to count. */
const WRITTEN = { digits: 1e14, perTolerance: 5e5 };

/** The place value of the last decimal of a number that was written down; Infinity for one that was computed. */
function lastDigitOf(value: number): number {
  for (let power = 1; ; power *= 10) {
    const shifted = Math.abs(value) * power;
    if (!(shifted < WRITTEN.digits)) return Infinity;
    if (Math.abs(shifted - Math.floor(shifted + 0.5)) <= CONSTANT_ROUNDING * shifted) return 1 / power;
  }
}

/** How far a row with this derivative (for a move of a variable's size) and this sum of terms may miss its bound. */
export function allowance(tolerance: number, effect: number, terms: number): number {
  return tolerance * effect + ROUNDING * terms;
}

/** A point within the bounds that differs from x by about this share of each variable's size. */
export function neighbourOf(
  problem: Problem,
  x: Float64Array,
  sizes: Float64Array,
  share: number,
  space = Space.NONE,
): Float64Array {
  const point = space.copy(x);
  scatterAbout(problem, point, sizes, share);
  return point;
}

/** @compiled if large(problem) */
function scatterAbout(problem: Problem, x: Float64Array, sizes: Float64Array, share: number): void {
  for (let j = 0; j < x.length; j++) {
    const move = share * sizes[j] * (0.5 + randomAt(1, 2 * j + 1) / 2) * (randomAt(1, 2 * j + 2) < 0.5 ? -1 : 1);
    const least = (x[j] + problem.lower[j]) / 2;
    const most = (x[j] + problem.upper[j]) / 2;
    x[j] = clamp(x[j] + move < least || x[j] + move > most ? x[j] - move : x[j] + move, least, most);
  }
}

export class Feasibility {
  /** Whether the point last judged passed only thanks to rounding errors as large as its rows' derivatives. */
  blurred = false;
  /** Whether it passed only because no number that can be stored comes nearer, as where 0 multiplies e¹⁰⁰. */
  unresolved = false;
  /** The Jacobian at a point nearby, and whether that is near the present point. */
  private nearby: Float64Array | undefined;
  private hasNearby = false;
  /** Of the row last measured. */
  private effect = 0;
  private terms = 0;
  /** No derivative nearby excuses more than `feastol` in the user's scale, or than the terms: x = 0 does not meet x³ ≥ 1e-15. */
  private mostExcused = 0;

  constructor(
    private readonly problem: Problem,
    private readonly tolerances: FeasibilityTolerances,
  ) {}

  /** Undefined if the point is feasible. Otherwise the worst offender, or the first that is `enough` times off. */
  offender(at: Rows, enough = Infinity): Offender | undefined {
    const { n, m, lower, upper, complements, cones } = this.problem;
    let worst: Offender | undefined;
    const note = (about: Offender['about'], index: number, factor: number): void => {
      if (factor > (worst?.factor ?? 1)) worst = { about, index, factor };
    };
    this.begin();
    for (let j = this.firstOutside(at.x); j < n; j++) note('variable', j, this.boundExcess(at.x, j));
    for (let i = this.firstInDoubt(at); i < m && !(worst && worst.factor > enough); i++) {
      if (!this.isPlainlyMet(at, i)) note('constraint', i, this.rowExcess(at, i));
    }
    cones?.head.forEach((j, c) => {
      const excess = tailNorm(cones, c, at.x) - at.x[j];
      if (excess > 0) note('variable', j, excess / this.boundAllowance(at.x, j));
    });
    for (const { row, variable: j } of complements) {
      const value = at.constraints[row];
      const offBound = Math.max(0, value > 0 ? at.x[j] - lower[j] : upper[j] - at.x[j]);
      const offZero = Math.abs(value) / this.rowAllowance(at, row);
      note('constraint', row, Math.min(offZero || 0, offBound / this.boundAllowance(at.x, j)));
    }
    return worst;
  }

  /** True spares `offender`, with no call of the problem's functions. */
  isPlainlyFeasible(at: Rows): boolean {
    return this.firstOutside(at.x) === this.problem.n && this.firstInDoubt(at) === this.problem.m;
  }

  /** Call before `rowExcess` or `rowAllowance` at a new point. */
  begin(): void {
    this.blurred = this.unresolved = this.hasNearby = false;
  }

  /** A variable's violation as a multiple of what is allowed. */
  boundExcess(x: Float64Array, j: number): number {
    if (!Number.isFinite(x[j])) return Infinity;
    return violation(x[j], this.problem.lower[j], this.problem.upper[j]) / this.boundAllowance(x, j) || 0;
  }

  /** A row's violation as a multiple of what is allowed. */
  rowExcess(at: Rows, i: number): number {
    const { rowLower, rowUpper, rowDegree } = this.problem;
    if (!Number.isFinite(at.constraints[i])) return Infinity;
    const excess = violation(at.constraints[i], rowLower[i], rowUpper[i]);
    if (excess === 0) return 0;
    let allowed = this.rowAllowance(at, i);
    if (excess > allowed && excess <= this.mostExcused && rowDegree[i] !== Degree.Linear) {
      // A bound other than 0 shows the row's size, however small.
      const bound = Math.abs(clamp(at.constraints[i], rowLower[i], rowUpper[i])) || Infinity;
      const size = Math.min(bound, this.nearbyEffect(at.x, i));
      allowed = Math.max(allowed, Math.min(this.mostExcused, this.tolerances.feastol * size));
    }
    this.noteBlur(excess, i);
    return excess / allowed;
  }

  /** Fixed variables and whole integer ones are constants: they cannot move to meet a row. */
  rowAllowance({ x, constraints, jacobian }: Rows, i: number): number {
    const { problem } = this;
    const { start, column } = problem.jacobianPattern;
    let effect = 0;
    let terms = 0;
    let constantEffect = 0;
    let constantTerms = Math.abs(constraints[i]);
    let hasVariable = false;
    let isWhole = problem.rowDegree[i] === Degree.Linear;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const j = column[k];
      const size = Math.abs(jacobian[k]);
      if (!(size < Infinity)) continue;
      if (problem.integer[j] === 0 || !Number.isInteger(x[j])) isWhole = false;
      if (this.isConstant(x, j)) {
        constantEffect = Math.max(constantEffect, size);
        constantTerms += size * magnitudeOf(problem, x, j);
      } else {
        hasVariable = true;
        effect = Math.max(effect, size * this.moveOf(x, j));
        terms += size * magnitudeOf(problem, x, j);
      }
    }
    // A row of constants has no derivative to go by, but its data were rounded when they were written down. Derivatives that
    // vanish only here, as those of xy do at 0, do not make it one.
    const isFlatHere = hasVariable && constantEffect === 0 && problem.rowDegree[i] !== Degree.Linear;
    const isConstant = effect === 0 && !isFlatHere;
    const userUnit = problem.scaling?.rows[i] ?? 1;
    this.effect = isConstant ? Math.min(userUnit, constantEffect || userUnit) : effect;
    this.terms = terms;
    this.mostExcused = Math.min(this.tolerances.feastol * Math.max(userUnit, terms), terms + Number.EPSILON * userUnit);
    const { feastol } = this.tolerances;
    let relative = allowance(feastol, Math.min(this.effect, Math.max(userUnit, terms)), terms);
    if (isWhole && !problem.scaling) {
      const digit = lastDigitOf(clamp(constraints[i], problem.rowLower[i], problem.rowUpper[i]));
      const summing = (start[i + 1] - start[i]) * Number.EPSILON * constantTerms;
      relative = Math.min(relative, feastol * WRITTEN.perTolerance * digit + summing);
    }
    return Math.max(relative + CONSTANT_ROUNDING * constantTerms, this.absolute(i));
  }

  /** The first variable that is not within its bounds, or n. @compiled if large(this.problem) */
  private firstOutside(x: Float64Array): number {
    const { n, lower, upper } = this.problem;
    for (let j = 0; j < n; j++) if (!(x[j] >= lower[j] && x[j] <= upper[j])) return j;
    return n;
  }

  /** The first row that its derivatives at this point do not excuse, or m. @compiled if large(this.problem) */
  private firstInDoubt(at: Rows): number {
    const { m, rowLower, rowUpper } = this.problem;
    for (let i = 0; i < m; i++) {
      if (this.isPlainlyMet(at, i)) continue;
      if (!Number.isFinite(at.constraints[i])) return i;
      const excess = violation(at.constraints[i], rowLower[i], rowUpper[i]);
      if (!(excess <= this.rowAllowance(at, i))) return i;
      this.noteBlur(excess, i);
    }
    return m;
  }

  /** Whether one derivative is enough to excuse a row, as it is for most. That spares a pass over the rest of it. */
  private isPlainlyMet({ x, constraints, jacobian }: Rows, i: number): boolean {
    const { problem } = this;
    const { start, column } = problem.jacobianPattern;
    const { feastol } = this.tolerances;
    if (!Number.isFinite(constraints[i])) return false;
    const excess = violation(constraints[i], problem.rowLower[i], problem.rowUpper[i]);
    if (excess === 0) return true;
    if (excess > feastol * (problem.scaling?.rows[i] ?? 1)) return false;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const effect = Math.abs(jacobian[k]) * this.moveOf(x, column[k]);
      if (excess <= feastol * effect && effect < Infinity && !this.isConstant(x, column[k])) return true;
    }
    return false;
  }

  private noteBlur(excess: number, i: number): void {
    if (excess > Math.max(BLURRED, this.tolerances.feastol) * this.effect + this.absolute(i)) this.blurred = true;
    const userUnit = this.problem.scaling?.rows[i] ?? 1;
    const isMiss = excess > this.tolerances.feastol * userUnit + this.absolute(i);
    const { rowLower, rowUpper } = this.problem;
    const bound = Math.min(Math.abs(rowLower[i]), Math.abs(rowUpper[i]));
    const resolved = Math.max(userUnit, bound === 0 ? excess : Math.min(excess, bound));
    if (isMiss && Number.EPSILON * this.terms > UNRESOLVED * resolved) this.unresolved = true;
  }

  private boundAllowance(x: Float64Array, j: number): number {
    const { feastol, feastol_abs } = this.tolerances;
    const relative = allowance(feastol, this.moveOf(x, j), magnitudeOf(this.problem, x, j));
    return Math.max(relative, feastol_abs / (this.problem.scaling?.unit[j] ?? 1));
  }

  /** A large size may be an offset that nothing has given away, so it counts for at most one of the user's units. */
  private moveOf(x: Float64Array, j: number): number {
    return Math.min(sizeOf(this.problem, x, j), 1 / (this.problem.scaling?.unit[j] ?? 1));
  }

  private absolute(i: number): number {
    return this.tolerances.feastol_abs * (this.problem.scaling?.rows[i] ?? 1);
  }

  private nearbyEffect(x: Float64Array, i: number): number {
    const { start, column } = this.problem.jacobianPattern;
    const nearby = (this.nearby ??= new Float64Array(column.length));
    if (!this.hasNearby) this.differentiateNear(x, nearby);
    this.hasNearby = true;
    let effect = 0;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const move = Math.abs(nearby[k]) * this.moveOf(x, column[k]);
      if (move < Infinity && !this.isConstant(x, column[k])) effect = Math.max(effect, move);
    }
    return effect;
  }

  private differentiateNear(x: Float64Array, jacobian: Float64Array): void {
    const { problem } = this;
    const { n, lower, upper, scaling } = problem;
    spaceOf(problem).during((scratch) => {
      const sizes = scratch.reals(n);
      for (let j = 0; j < n; j++) sizes[j] = Math.min(1, 1 / (scaling?.unit[j] ?? 1), upper[j] - lower[j]);
      problem.derivatives(neighbourOf(problem, x, sizes, NEARBY, scratch), scratch.reals(n), jacobian);
    });
  }

  private isConstant(x: Float64Array, j: number): boolean {
    const { lower, upper, integer } = this.problem;
    return lower[j] === upper[j] || (integer[j] === 1 && Number.isInteger(x[j]));
  }
}
