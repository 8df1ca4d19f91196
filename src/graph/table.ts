// The table of operations. Evaluation, derivatives, intervals, convexity, printing and .nl files all read it, so a new
// function needs only its number in `Op` and its row here.
// Comparisons and choices pass NaN on, so that an undefined point is never hidden.
import { always, flattening, powerBehaviour, proportional, steepening, times, UNKNOWN, waving } from './behaviours.js';
import { Curvature } from './curvature.js';
import { faddeeva } from './faddeeva.js';
import { Op } from './graph.js';
import { type Interval, powerRange, productRange, quotientRange, signOf, sizes, UNBOUNDED } from './intervals.js';
import { type Calculus, type Derivative, type Operation, Precedence } from './operation.js';
import { erf, erfc, lgamma, logAddExp, polygamma } from './special-functions.js';

const { Affine, Concave, Convex } = Curvature;
const NONNEGATIVE: Interval = [0, Infinity];
const UNIT: Interval = [-1, 1];

export function choose(condition: number, ifTrue: number, ifFalse: number): number {
  return condition === 0 ? ifFalse : condition === condition ? ifTrue : NaN;
}

/** A function of one number, monotone unless it gives its range. */
function unary(
  name: string,
  value: (a: number) => number,
  derivative?: Derivative,
  rest?: Partial<Operation>,
): Operation {
  return { name, unary: true, value, derivatives: derivative && [derivative], range: 'monotone', ...rest };
}

function comparison(name: string, opcode: number, value: Operation['value']): Operation {
  return { name, precedence: Precedence.Comparison, value, opcode, logic: 'comparison' };
}

function connective(name: string, opcode: number, value: Operation['value']): Operation {
  return { name, precedence: Precedence.Logic, value, opcode, logic: 'connective' };
}

/** Where log Γ is least, and just below its value there. */
const LGAMMA_TURN = 1.4616321449683622;
const LGAMMA_LEAST = -0.12148629053585;

const one: Derivative = (c) => c.one;
const minusOne: Derivative = (c) => c.literal(-1);
const inverseRoot = <F>(c: Calculus<F>, radicand: F): F => c.reciprocal(c.apply(Op.Sqrt, radicand));
/** 1 - a², in the form that keeps its digits near ±1. */
const complement = <F>(c: Calculus<F>, a: F): F => c.multiply(c.subtract(c.one, a), c.add(c.one, a));
const inverseSquares = <F>(c: Calculus<F>, a: F, b: F): F => c.reciprocal(c.add(c.square(a), c.square(b)));
const erfSlope: Derivative = (c, _, a) => c.scaled(c.apply(Op.Exp, c.scaled(c.square(a), -1)), 2 / Math.sqrt(Math.PI));
const atUnit = (a: number): boolean => Math.abs(a) === 1;
const atRootOfZero = (a: number, b: number): boolean => a === 0 && b < 2 && !Number.isInteger(b);
const atOrigin = (a: number, b: number): boolean => a === 0 && b === 0;
const hasNoPole = (a: Interval): boolean => Math.max(-a[0], a[1]) < Math.PI / 2;
const never = (): number => Infinity;

function nextQuarterTurn(a: number): number {
  const nearest = Math.round(a / (Math.PI / 2));
  return (nearest * (Math.PI / 2) > a ? nearest : nearest + 1) * (Math.PI / 2);
}

/**
 * A part of a derivative of w(a + ib). Its own derivatives are parts of the next one, whose real part is `next`, by the
 * Cauchy-Riemann equations. Nothing asks for those of the second.
 */
function faddeevaPart(order: number, isImaginary: boolean, next?: Op): Operation {
  const part =
    (offset: number, sign: number): Derivative =>
    (c, _, a, b) =>
      c.scaled(c.apply(next! + offset, a, b), sign);
  const derivatives = isImaginary ? [part(1, 1), part(0, 1)] : [part(0, 1), part(1, -1)];
  return { name: 'voigt', value: (a, b) => faddeeva(a, b, order, isImaginary), derivatives: next ? derivatives : [] };
}

const PLUS: Operation = {
  name: '+',
  precedence: Precedence.Sum,
  value: (a, b) => a + b,
  derivatives: [one, one],
  range: 'monotone',
  behaviour: always(Affine, 1),
};

/** Leaves have no row. If, Dot and Call are no functions of two numbers, so `applyNode` gives their values. */
export const OPERATIONS: Readonly<Record<number, Operation>> = {
  [Op.Negate]: unary('negate', (a) => -a, minusOne, { behaviour: always(Affine, -1), opcode: 16 }),
  [Op.Abs]: unary('abs', Math.abs, (c, _, a) => c.add(c.one, c.scaled(c.apply(Op.Less, a, c.zero), -2)), {
    rough: true,
    range: sizes,
    behaviour: (a) => ({ curvature: signOf(a) === 0 ? Convex : Affine, monotonicity: signOf(a) }),
    opcode: 15,
  }),
  [Op.Sqrt]: unary('sqrt', Math.sqrt, (c, v) => c.scaled(c.reciprocal(v), 0.5), {
    isSingular: (a) => a === 0,
    domain: NONNEGATIVE,
    behaviour: always(Concave, 1),
    opcode: 39,
  }),
  [Op.Exp]: unary('exp', Math.exp, (_, v) => v, {
    behaviour: always(Convex, 1),
    nextTurn: never,
    inverse: Math.log,
    opcode: 44,
  }),
  [Op.Log]: unary('log', Math.log, (c, _, a) => c.reciprocal(a), {
    domain: NONNEGATIVE,
    behaviour: always(Concave, 1),
    inverse: Math.exp,
    opcode: 43,
  }),
  [Op.Log10]: unary('log10', Math.log10, (c, _, a) => c.scaled(c.reciprocal(a), Math.LOG10E), {
    domain: NONNEGATIVE,
    behaviour: always(Concave, 1),
    opcode: 42,
  }),
  [Op.Sin]: unary('sin', Math.sin, (c, _, a) => c.apply(Op.Cos, a), {
    range: () => UNIT,
    behaviour: (a) => waving(a, 0),
    nextTurn: nextQuarterTurn,
    opcode: 41,
  }),
  [Op.Cos]: unary('cos', Math.cos, (c, _, a) => c.scaled(c.apply(Op.Sin, a), -1), {
    range: () => UNIT,
    behaviour: (a) => waving(a, 0.5),
    nextTurn: nextQuarterTurn,
    opcode: 46,
  }),
  [Op.Tan]: unary('tan', Math.tan, (c, v) => c.add(c.one, c.square(v)), {
    range: (a) => (hasNoPole(a) ? [Math.tan(a[0]), Math.tan(a[1])] : UNBOUNDED),
    behaviour: (a) => (hasNoPole(a) ? steepening(a) : UNKNOWN),
    opcode: 38,
  }),
  [Op.Asin]: unary('asin', Math.asin, (c, _, a) => inverseRoot(c, complement(c, a)), {
    isSingular: atUnit,
    domain: UNIT,
    behaviour: steepening,
    opcode: 51,
  }),
  [Op.Acos]: unary('acos', Math.acos, (c, _, a) => c.scaled(inverseRoot(c, complement(c, a)), -1), {
    isSingular: atUnit,
    domain: UNIT,
    behaviour: (a) => times(steepening(a), -1),
    opcode: 53,
  }),
  [Op.Atan]: unary('atan', Math.atan, (c, _, a) => c.reciprocal(c.add(c.one, c.square(a))), {
    behaviour: flattening,
    opcode: 49,
  }),
  [Op.Sinh]: unary('sinh', Math.sinh, (c, _, a) => c.apply(Op.Cosh, a), { behaviour: steepening, opcode: 40 }),
  [Op.Cosh]: unary('cosh', Math.cosh, (c, _, a) => c.apply(Op.Sinh, a), {
    range: (a) => [Math.cosh(sizes(a)[0]), Math.cosh(sizes(a)[1])],
    behaviour: (a) => ({ curvature: Convex, monotonicity: signOf(a) }),
    opcode: 45,
  }),
  [Op.Tanh]: unary('tanh', Math.tanh, (c, v) => c.subtract(c.one, c.square(v)), { behaviour: flattening, opcode: 37 }),
  [Op.Asinh]: unary('asinh', Math.asinh, (c, _, a) => inverseRoot(c, c.add(c.one, c.square(a))), {
    behaviour: flattening,
    opcode: 50,
  }),
  [Op.Acosh]: unary('acosh', Math.acosh, (c, _, a) => inverseRoot(c, c.scaled(complement(c, a), -1)), {
    isSingular: atUnit,
    domain: [1, Infinity],
    behaviour: always(Concave, 1),
    opcode: 52,
  }),
  [Op.Atanh]: unary('atanh', Math.atanh, (c, _, a) => c.reciprocal(complement(c, a)), {
    domain: UNIT,
    behaviour: steepening,
    opcode: 47,
  }),
  [Op.Logistic]: unary(
    'logistic',
    (a) => 1 / (1 + Math.exp(-a)),
    (c, v, a) => c.multiply(v, c.apply(Op.Logistic, c.scaled(a, -1))),
    { behaviour: flattening, opcode: 79, spelling: 'o3 n1 o0 n1 o44 o16 a' },
  ),
  [Op.Floor]: unary('floor', Math.floor, undefined, { rough: true, opcode: 13 }),
  [Op.Ceil]: unary('ceil', Math.ceil, undefined, { rough: true, opcode: 14 }),
  [Op.Not]: unary('not', (a) => choose(a, 0, 1), undefined, { range: () => UNIT, opcode: 34, logic: 'connective' }),

  [Op.Add]: { ...PLUS, opcode: 0 },
  [Op.Subtract]: {
    name: '-',
    precedence: Precedence.Sum,
    value: (a, b) => a - b,
    derivatives: [one, minusOne],
    range: (a, b) => [a[0] - b[1], a[1] - b[0]],
    behaviour: always(Affine, 1, -1),
    opcode: 1,
  },
  [Op.Multiply]: {
    name: '*',
    precedence: Precedence.Product,
    value: (a, b) => a * b,
    derivatives: [(_, __, ___, b) => b, (_, __, a) => a],
    range: productRange,
    behaviourIn: [(_, b) => proportional(b), (_, a) => proportional(a)],
    opcode: 2,
  },
  [Op.Divide]: {
    name: '/',
    precedence: Precedence.Product,
    value: (a, b) => a / b,
    derivatives: [(c, _, __, b) => c.reciprocal(b), (c, v, _, b) => c.scaled(c.multiply(v, c.reciprocal(b)), -1)],
    range: quotientRange,
    behaviourIn: [(_, b) => proportional(b), (b, a) => times(powerBehaviour(b, -1), a)],
    opcode: 3,
  },
  [Op.Power]: {
    name: '^',
    precedence: Precedence.Power,
    value: (a, b) => (b === 2 ? a * a : a ** b),
    // The absorbing products give the limits at a = 0: x^0 and 0^y are flat, and x^1 has no curvature.
    derivatives: [
      (c, v, a, b) => c.absorb(b, c.lowerPower(a, c.subtract(b, c.one), v)),
      (c, v, a) => c.absorb(v, c.apply(Op.Log, a)),
    ],
    isSingular: atRootOfZero,
    range: powerRange,
    behaviourIn: [powerBehaviour, (_, a) => (a > 0 ? { curvature: Convex, monotonicity: a - 1 } : UNKNOWN)],
    opcode: 5,
  },
  [Op.SignPower]: {
    name: 'signpow',
    value: (a, b) => (a === 0 && b >= 0 ? 0 : Math.sign(a) * Math.abs(a) ** b),
    derivatives: [
      (c, _, a, b) => c.absorb(b, c.apply(Op.Power, c.apply(Op.Abs, a), c.subtract(b, c.one))),
      (c, v, a) => c.absorb(v, c.apply(Op.Log, c.apply(Op.Abs, a))),
    ],
    isSingular: atRootOfZero,
    opcode: 80,
    spelling: 'o35 o24 a n0 n0 o35 o22 a n0 o16 o5 o16 a b o5 a b',
  },
  [Op.Atan2]: {
    name: 'atan2',
    value: Math.atan2,
    derivatives: [
      (c, _, a, b) => c.multiply(b, inverseSquares(c, a, b)),
      (c, _, a, b) => c.multiply(c.scaled(a, -1), inverseSquares(c, a, b)),
    ],
    isSingular: atOrigin,
    opcode: 48,
  },
  [Op.Remainder]: {
    name: 'rem',
    value: (a, b) => a % b,
    derivatives: [
      one,
      (c, v, a, b) => c.scaled(c.apply(Op.Floor, c.add(c.apply(Op.Divide, c.subtract(a, v), b), c.literal(0.5))), -1),
    ],
    rough: true,
    opcode: 4,
  },
  [Op.Less]: comparison('<', 22, (a, b) => (a < b ? 1 : a >= b ? 0 : NaN)),
  [Op.LessEqual]: comparison('<=', 23, (a, b) => (a <= b ? 1 : a > b ? 0 : NaN)),
  [Op.Equal]: comparison('==', 24, (a, b) => (a === b ? 1 : a < b || a > b ? 0 : NaN)),
  [Op.And]: connective('and', 21, (a, b) => choose(a, choose(b, 1, 0), 0)),
  [Op.Or]: connective('or', 20, (a, b) => choose(a, 1, choose(b, 1, 0))),

  [Op.Sum]: { ...PLUS, identity: 0, opcode: 54 },
  // These two are differentiated as a choice between their operands.
  [Op.Min]: {
    name: 'min',
    identity: Infinity,
    value: Math.min,
    rough: true,
    range: 'monotone',
    behaviour: always(Concave, 1),
    opcode: 11,
  },
  [Op.Max]: {
    name: 'max',
    identity: -Infinity,
    value: Math.max,
    rough: true,
    range: 'monotone',
    behaviour: always(Convex, 1),
    opcode: 12,
  },
  [Op.If]: {
    name: 'if',
    value: () => NaN,
    derivatives: [(c) => c.zero, (c, _, a) => c.subtract(c.one, c.apply(Op.Not, a)), (c, _, a) => c.apply(Op.Not, a)],
    rough: true,
    opcode: 35,
  },

  [Op.Log1p]: unary('log1p', Math.log1p, (c, _, a) => c.reciprocal(c.add(c.one, a)), {
    domain: [-1, Infinity],
    behaviour: always(Concave, 1),
    spelling: 'o43 o0 n1 a',
  }),
  [Op.Expm1]: unary('expm1', Math.expm1, (c, _, a) => c.apply(Op.Exp, a), {
    behaviour: always(Convex, 1),
    spelling: 'o1 o44 a n1',
  }),
  [Op.Softplus]: unary(
    'softplus',
    (a) => logAddExp(a, 0),
    (c, _, a) => c.apply(Op.Logistic, a),
    { behaviour: always(Convex, 1), spelling: 'o43 o0 n1 o44 a' },
  ),
  [Op.Erf]: unary('erf', erf, erfSlope, { behaviour: flattening }),
  [Op.Erfc]: unary('erfc', erfc, (c, v, a, b) => c.scaled(erfSlope(c, v, a, b), -1), {
    behaviour: (a) => times(flattening(a), -1),
  }),
  [Op.Lgamma]: unary('lgamma', lgamma, (c, _, a) => c.apply(Op.Polygamma, a, c.zero), {
    domain: NONNEGATIVE,
    range([low, high]) {
      const ends = [lgamma(low), lgamma(high)];
      return [low < LGAMMA_TURN && LGAMMA_TURN < high ? LGAMMA_LEAST : Math.min(...ends), Math.max(...ends)];
    },
    behaviour: ([low, high]) => ({ curvature: Convex, monotonicity: signOf([low - LGAMMA_TURN, high - LGAMMA_TURN]) }),
    nextTurn: (a) => (a < LGAMMA_TURN ? LGAMMA_TURN : Infinity),
  }),
  // Found only in derivatives. The second operand is the order.
  [Op.Polygamma]: {
    name: 'polygamma',
    value: (a, b) => polygamma(Math.floor(b), a),
    derivatives: [(c, _, a, b) => c.apply(Op.Polygamma, a, c.add(b, c.one)), (c) => c.zero],
    rough: true,
  },
  [Op.Hypot]: {
    name: 'hypot',
    value: Math.hypot,
    derivatives: [(c, v, a) => c.apply(Op.Divide, a, v), (c, v, _, b) => c.apply(Op.Divide, b, v)],
    isSingular: atOrigin,
    range: (a, b) => [Math.hypot(sizes(a)[0], sizes(b)[0]), Math.hypot(sizes(a)[1], sizes(b)[1])],
    behaviour: (a, b) => ({ curvature: Convex, monotonicity: signOf(a), secondMonotonicity: signOf(b) }),
    spelling: 'o39 o0 o5 a n2 o5 b n2',
  },
  [Op.LogSumExp]: {
    name: 'logSumExp',
    value: logAddExp,
    derivatives: [
      (c, _, a, b) => c.apply(Op.Logistic, c.subtract(a, b)),
      (c, _, a, b) => c.apply(Op.Logistic, c.subtract(b, a)),
    ],
    range: 'monotone',
    behaviour: always(Convex, 1),
    spelling: 'o43 o0 o44 a o44 b',
  },
  [Op.Faddeeva]: { ...faddeevaPart(0, false, Op.FaddeevaRe1), range: () => [0, 1] },
  [Op.FaddeevaRe1]: faddeevaPart(1, false, Op.FaddeevaRe2),
  [Op.FaddeevaIm1]: faddeevaPart(1, true, Op.FaddeevaRe2),
  [Op.FaddeevaRe2]: faddeevaPart(2, false),
  [Op.FaddeevaIm2]: faddeevaPart(2, true),

  [Op.Dot]: { name: 'dot', value: () => NaN },
  [Op.Call]: { name: 'call', value: () => NaN },
};
