// Products, powers and choices of the sums of a factorable form.
import { type Curve, curveOf, ENTROPY, FLOOR, powerCurve, STEP } from '../../analysis/curves.js';
import { Op } from '../../graph/graph.js';
import { type Affine, columnOf, combination, constant, type Form, plus, times } from './form.js';

/** A base and its exponent. */
export type Factor = readonly [base: Affine, exponent: number];

export const ONE = constant(1);
const SQUARE = powerCurve(2);
const ABS = curveOf(Op.Abs);

export function isConstant({ entries }: Affine): boolean {
  return entries.size === 0;
}

export class Algebra {
  constructor(readonly form: Form) {}

  apply(curve: Curve, sum: Affine): Affine {
    if (isConstant(sum)) return constant(curve.value(sum.constant));
    const argument = this.form.argumentOf(sum);
    const { column, scale, shift } = argument;
    if (this.form.isBinary(column)) {
      // At two points, any function is its own secant.
      const [atZero, atOne] = [curve.value(shift), curve.value(scale + shift)];
      if (Number.isFinite(atOne - atZero)) return times(atOne - atZero, columnOf(column), atZero);
    }
    return columnOf(this.form.curve(curve, argument));
  }

  power(base: Affine, exponent: number): Affine {
    if (exponent === 0 || exponent === 1) return exponent === 0 ? ONE : base;
    const curve = exponent === 2 ? SQUARE : powerCurve(exponent);
    if (isConstant(base)) return this.apply(curve, base);
    // The scale comes out, so that multiples share a column.
    const { column, scale, shift } = this.form.argumentOf(base);
    const taken = Number.isInteger(exponent) ? scale : Math.abs(scale);
    const factor = taken ** exponent;
    if (factor === 0 || !Number.isFinite(factor)) return this.apply(curve, base);
    return times(factor, this.apply(curve, times(scale / taken, columnOf(column), shift / taken)));
  }

  /** (a·u + b)·(c·v + d) is multiplied out in the columns u and v, which loses nothing and lets u·v be shared. */
  multiply(left: Affine, right: Affine): Affine {
    if (isConstant(left) || isConstant(right)) {
      return isConstant(left) ? times(left.constant, right) : times(right.constant, left);
    }
    const [u, v] = [this.form.argumentOf(left), this.form.argumentOf(right)];
    if (u.column === v.column && (u.shift !== 0 || v.shift !== 0)) {
      const [p, q] = [u.shift / u.scale, v.shift / v.scale];
      const square = this.power(times(1, columnOf(u.column), (p + q) / 2), 2);
      return times(u.scale * v.scale, times(1, square, -(((p - q) / 2) ** 2)));
    }
    const parts: [number, Affine][] = [
      [u.scale * v.scale, this.productOf(u.column, v.column)],
      [u.scale * v.shift, columnOf(u.column)],
      [v.scale * u.shift, columnOf(v.column)],
    ];
    return combination(parts, u.shift * v.shift);
  }

  divide(top: Affine, bottom: Affine): Affine {
    if (isConstant(top) || isConstant(bottom)) return this.multiply(top, this.power(bottom, -1));
    const [u, v] = [this.form.argumentOf(top), this.form.argumentOf(bottom)];
    if (u.column === v.column) {
      const ratio = u.scale / v.scale;
      return times(u.shift - ratio * v.shift, this.power(bottom, -1), ratio);
    }
    const [p, q] = [this.form.factorOf(top), this.form.factorOf(bottom)];
    return columnOf(this.form.quotient(p.column, q.column), p.scale / q.scale);
  }

  /** Π base^exponent */
  monomial(factors: readonly Factor[]): Affine {
    let weight = 1;
    const powers: { column: number; shift: number; base: Affine; exponent: number }[] = [];
    for (const [base, exponent] of factors) {
      if (isConstant(base)) {
        weight *= base.constant ** exponent;
        continue;
      }
      const { column, scale, shift: given } = this.form.argumentOf(base);
      const taken = Number.isInteger(exponent) ? scale : Math.abs(scale);
      const shift = given / taken;
      weight *= taken ** exponent;
      // Exponents add up where that leaves the domain as it is, or adds only its edge.
      const isSafe = (other: number): boolean =>
        (Number.isInteger(other) && Number.isInteger(exponent)) || this.form.lower[column] + shift >= 0;
      const like = powers.find(
        (power) =>
          power.column === column &&
          power.shift === shift &&
          power.base.entries.get(column) === 1 &&
          scale === taken &&
          isSafe(power.exponent),
      );
      if (like) like.exponent += exponent;
      else powers.push({ column, shift, base: times(scale / taken, columnOf(column), shift), exponent });
    }
    // Binary factors come last, where they are exact whatever they multiply.
    const place = (j: number): number => j + (this.form.isBinary(j) ? this.form.lower.length : 0);
    powers.sort((a, b) => place(a.column) - place(b.column));
    const hasTop = powers.some(({ exponent }) => exponent > 0);
    let [top, bottom] = [ONE, ONE];
    for (const { base, exponent } of powers) {
      if (hasTop && exponent === -1) bottom = this.multiply(bottom, base);
      else top = this.multiply(top, this.power(base, exponent));
    }
    return times(weight, this.divide(top, bottom));
  }

  abs(sum: Affine): Affine {
    return this.apply(ABS, sum);
  }

  /** The greater of two sums for side 1, and the less for side −1. */
  extreme(a: Affine, b: Affine, side: number): Affine {
    const result = times(0.5, plus(plus(a, b), this.abs(plus(a, b, -1)), side));
    if (isConstant(result)) return result;
    const { column, scale, shift } = this.form.argumentOf(result);
    const named = times(scale, columnOf(column), shift);
    for (const operand of [a, b]) {
      this.form.rows.push({ sum: times(side, plus(named, operand, -1)), lower: 0, upper: Infinity, implied: 'kept' });
    }
    return named;
  }

  floor(sum: Affine): Affine {
    const result = this.apply(FLOOR, sum);
    this.form.require(plus(sum, result, -1), 0, 1);
    return result;
  }

  /** 1 if the sum is positive, and otherwise 0. */
  isPositive(sum: Affine): Affine {
    if (isConstant(sum)) return this.apply(STEP, sum);
    const step = columnOf(this.form.curve(STEP, this.form.argumentOf(sum), 0, 1));
    const part = this.multiply(step, sum);
    this.form.require(part, 0, Infinity);
    this.form.require(plus(part, sum, -1), 0, Infinity);
    return step;
  }

  isNonzero(sum: Affine): Affine {
    return plus(this.isPositive(sum), this.isPositive(times(-1, sum)));
  }

  /** `truth` is 0 or 1. */
  choose(truth: Affine, ifTrue: Affine, ifFalse: Affine): Affine {
    return plus(this.multiply(truth, ifTrue), this.multiply(not(truth), ifFalse));
  }

  private productOf(a: number, b: number): Affine {
    if (a === b) return this.power(columnOf(a), 2);
    const logarithm = this.form.definitions[Math.max(a, b)];
    const other = Math.min(a, b);
    if (logarithm?.kind === 'curve' && logarithm.curve.key === 'log' && logarithm.column === other) {
      const { scale, shift } = logarithm;
      const entropy = this.apply(ENTROPY, times(scale, columnOf(other), shift));
      return times(1 / scale, plus(entropy, columnOf(Math.max(a, b)), -shift));
    }
    return columnOf(this.form.product(a, b));
  }
}

export function not(truth: Affine): Affine {
  return times(-1, truth, 1);
}
