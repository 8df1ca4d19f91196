// From a model's graph to its factorable form.
import { type Curve, curveOf, inside, signedPowerCurve } from '../../analysis/curves.js';
import { Ranges } from '../../graph/ranges.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { type FlatSum, Flattener } from '../../graph/flatten.js';
import { argumentsOf, Op } from '../../graph/graph.js';
import { analyseNodes, isCombination, Kind, type NodeAnalysis } from '../../graph/node-analysis.js';
import { OPERATIONS } from '../../graph/table.js';
import { Algebra, type Factor, isConstant, not, ONE } from './algebra.js';
import { type Affine, columnOf, combination, constant, Form, plus, times } from './form.js';

/** Says what a model has that the form cannot hold. */
export class NotFactorable extends Error {}

interface Factorable {
  readonly form: Form;
  /** What the graph's nonlinear nodes equal, for those that have a sum of their own. */
  readonly nodes: ReadonlyMap<number, Affine>;
}

/** The stack must hold this many functions within functions. */
const DEEPEST = 400;
/** A product that shares its factors may have exponentially many. */
const MOST_FACTORS = 64;

const [EXP, LOG, SIN, COS, ATAN] = [Op.Exp, Op.Log, Op.Sin, Op.Cos, Op.Atan].map(curveOf);
const TAN: Curve = { ...curveOf(Op.Tan), domain: [-Math.PI / 2, Math.PI / 2] };

/** For the present bounds and parameters. Every point where the model is defined has a counterpart in the form. */
export function factorize(model: AlgebraicModel): Factorable {
  const analysis = analyseNodes(model.graph, model.parameters, true);
  const ranges = new Ranges(analysis, model.lower, model.upper);
  for (let node = 0; node < analysis.kind.length; node++) ranges.enclose(node);
  const form = new Form(model.lower, model.upper, model.integer);
  const algebra = new Algebra(form);
  const flattener = new Flattener(analysis);
  const translator = new Translator({ analysis, ranges, algebra, flattener, depth: 0 }, ONE);
  const { rows, objective } = flattener.flattenModel(model);
  form.objective = times(model.maximize ? -1 : 1, translator.sumOf(objective));
  const sums = rows.map((row) => translator.sumOf(row));
  sums.forEach((sum, i) => form.require(sum, model.rowLower[i], model.rowUpper[i]));
  for (const { row, variable } of model.complements) complement(algebra, sums[row], variable);
  const isFinite = (sum: Affine): boolean => [sum.constant, ...sum.entries.values()].every(Number.isFinite);
  if (!isFinite(form.objective) || !form.rows.every(({ sum }) => isFinite(sum))) throw undefinedConstant();
  return { form, nodes: translator.known };
}

function undefinedConstant(): NotFactorable {
  return new NotFactorable('a constant that is infinite or undefined');
}

/** The row is p − q, where p vanishes unless the variable is at its lower bound, and q unless at its upper. */
function complement({ form }: Algebra, row: Affine, variable: number): void {
  const parts: [number, Affine][] = [[-1, row]];
  for (const side of [1, -1]) {
    const bound = (side > 0 ? form.lower : form.upper)[variable];
    if (!Number.isFinite(bound)) continue;
    const part = form.free(0, Infinity);
    const distance = form.factorOf(times(1, columnOf(variable), -bound));
    form.require(columnOf(form.product(part, distance.column)), 0, 0);
    parts.push([side, columnOf(part)]);
  }
  form.require(combination(parts), 0, 0);
}

interface Context {
  readonly analysis: NodeAnalysis;
  readonly ranges: Ranges;
  readonly algebra: Algebra;
  readonly flattener: Flattener;
  depth: number;
}

/**
 * Translates the nodes that are evaluated where `guard` is 1. A branch that is not taken may be undefined, so where the
 * guard is 0 each function gets an argument within its domain.
 */
class Translator {
  readonly known = new Map<number, Affine>();

  constructor(
    private readonly context: Context,
    private readonly guard: Affine,
  ) {}

  sumOf({ constant: offset, linear, terms }: FlatSum): Affine {
    const parts = terms.map(({ node, weight }) => [weight, this.of(node)] as const);
    return combination([[1, { constant: offset, entries: linear }], ...parts]);
  }

  private of(node: number): Affine {
    const { context, known } = this;
    const { graph, kind, value } = context.analysis;
    if (graph.op[node] === Op.Variable) return columnOf(graph.first[node]);
    if (!known.has(node)) {
      if (++context.depth > DEEPEST) throw new NotFactorable(`functions nested more than ${DEEPEST} deep`);
      const sum = kind[node] === Kind.Literal ? constant(value[node]) : this.translate(node);
      if (!Number.isFinite(sum.constant)) throw undefinedConstant();
      known.set(node, sum);
      context.depth--;
    }
    return known.get(node)!;
  }

  private translate(node: number): Affine {
    const { analysis, algebra, flattener, ranges } = this.context;
    if (isCombination(analysis, node)) return this.sumOf(flattener.flatten(node));
    if (this.isMonomial(node)) return algebra.monomial(this.factorsOf(node));
    const op = analysis.graph.op[node];
    const operands = argumentsOf(analysis.graph, node);
    if (op === Op.If || op === Op.And || op === Op.Or) return this.choice(op, operands);
    if (op === Op.Not) return not(this.truthOf(operands[0]));
    const sums = operands.map((operand) => this.of(operand));
    const [a, b] = sums;
    switch (op) {
      case Op.Power:
        return this.variablePower(a, b, ranges.low[operands[0]]);
      case Op.SignPower:
        return this.signedPower(a, b);
      case Op.Tan: {
        const hasPole = Math.max(-ranges.low[operands[0]], ranges.high[operands[0]]) >= Math.PI / 2;
        if (!hasPole) return this.apply(TAN, a);
        return this.divide(algebra.apply(SIN, a), algebra.apply(COS, a));
      }
      case Op.Floor:
        return algebra.floor(a);
      case Op.Ceil:
        return times(-1, algebra.floor(times(-1, a)));
      case Op.Remainder:
        return plus(a, algebra.multiply(b, this.truncated(this.divide(a, b))), -1);
      case Op.Less:
        return algebra.isPositive(plus(b, a, -1));
      case Op.LessEqual:
        return not(algebra.isPositive(plus(a, b, -1)));
      case Op.Equal:
        return not(algebra.isNonzero(plus(a, b, -1)));
      case Op.Min:
      case Op.Max:
        return sums.reduce((p, q) => algebra.extreme(p, q, op === Op.Max ? 1 : -1));
      case Op.Hypot:
        return algebra.power(combination(sums.map((sum) => [1, algebra.power(sum, 2)])), 0.5);
      case Op.LogSumExp:
        return sums.reduce((p, q) => plus(p, algebra.apply(curveOf(Op.Softplus), plus(q, p, -1))));
      case Op.Atan2:
        return this.angle(a, b);
      default:
        if (!OPERATIONS[op].unary) throw new NotFactorable(`the function ${OPERATIONS[op].name}`);
        return this.apply(curveOf(op), a);
    }
  }

  private isMonomial(node: number): boolean {
    const { graph, kind } = this.context.analysis;
    const op = graph.op[node];
    const hasFixedExponent = op === Op.Power && kind[graph.second[node]] === Kind.Literal;
    return op === Op.Multiply || op === Op.Divide || op === Op.Sqrt || hasFixedExponent;
  }

  /** Opens products and quotients within products and quotients. */
  private factorsOf(root: number): Factor[] {
    const { graph, kind, value } = this.context.analysis;
    const factors: Factor[] = [];
    const pending = [{ node: root, sign: 1 }];
    for (let opened = 0; pending.length > 0; opened++) {
      const { node, sign } = pending.pop()!;
      const [op, first, second] = [graph.op[node], graph.first[node], graph.second[node]];
      const opens = kind[node] !== Kind.Literal && this.isMonomial(node) && opened < MOST_FACTORS;
      if (opens && (op === Op.Multiply || op === Op.Divide)) {
        pending.push({ node: second, sign: op === Op.Divide ? -sign : sign }, { node: first, sign });
        continue;
      }
      const exponent = sign * (!opens ? 1 : op === Op.Sqrt ? 0.5 : value[second]);
      if (!Number.isFinite(exponent)) throw undefinedConstant();
      const base = this.of(opens ? first : node);
      factors.push([Number.isInteger(exponent) && exponent >= 0 ? base : this.guarded(base, 1), exponent]);
    }
    return factors;
  }

  private choice(op: Op, [condition, first, second]: number[]): Affine {
    const { algebra } = this.context;
    const truth = this.truthOf(condition);
    if (op === Op.And) return algebra.multiply(truth, this.within(truth).truthOf(first));
    if (op === Op.Or) return algebra.choose(truth, ONE, this.within(not(truth)).truthOf(first));
    if (isConstant(truth)) return this.of(truth.constant ? first : second);
    return algebra.choose(truth, this.within(truth).of(first), this.within(not(truth)).of(second));
  }

  private truthOf(node: number): Affine {
    const { analysis, algebra } = this.context;
    return OPERATIONS[analysis.graph.op[node]]?.logic ? this.of(node) : algebra.isNonzero(this.of(node));
  }

  private within(truth: Affine): Translator {
    return new Translator(this.context, this.context.algebra.multiply(this.guard, truth));
  }

  private guarded(sum: Affine, otherwise: number): Affine {
    const isPlain = this.guard === ONE || (isConstant(sum) && sum.constant > 0);
    return isPlain ? sum : this.context.algebra.choose(this.guard, sum, constant(otherwise));
  }

  private apply(curve: Curve, sum: Affine): Affine {
    const [low, high] = curve.domain;
    const isWhole = low === -Infinity && high === Infinity;
    return this.context.algebra.apply(curve, isWhole ? sum : this.guarded(sum, inside(low, high)));
  }

  private divide(top: Affine, bottom: Affine): Affine {
    return this.context.algebra.divide(top, this.guarded(bottom, 1));
  }

  /** `least` is a lower bound of the base. */
  private variablePower(base: Affine, exponent: Affine, least: number): Affine {
    const { algebra } = this.context;
    if (least > 0) return this.positivePower(base, exponent);
    const positive = algebra.isPositive(base);
    const negative = least < 0 ? algebra.isPositive(times(-1, base)) : constant(0);
    const zero = not(plus(positive, negative));
    algebra.form.require(algebra.multiply(algebra.multiply(this.guard, zero), exponent), 0, Infinity);
    const atZero = algebra.multiply(zero, not(algebra.isPositive(exponent)));
    const size = this.within(not(zero)).positivePower(least < 0 ? algebra.abs(base) : base, exponent);
    if (least === 0) return plus(atZero, algebra.multiply(positive, size));
    // A negative base needs a whole exponent, whose parity gives the sign.
    const [half, odd] = [algebra.form.free(-Infinity, Infinity, true), algebra.form.free(0, 1, true)];
    const whole = algebra.multiply(algebra.multiply(this.guard, negative), exponent);
    algebra.form.require(plus(plus(columnOf(half, 2), columnOf(odd)), whole, -1), 0, 0);
    return plus(atZero, algebra.multiply(plus(not(zero), columnOf(odd), -2), size));
  }

  private positivePower(base: Affine, exponent: Affine): Affine {
    const { algebra } = this.context;
    return algebra.apply(EXP, algebra.multiply(exponent, this.apply(LOG, base)));
  }

  private signedPower(base: Affine, exponent: Affine): Affine {
    const { algebra } = this.context;
    if (isConstant(exponent) && exponent.constant > 0) return algebra.apply(signedPowerCurve(exponent.constant), base);
    const sign = plus(algebra.isPositive(base), algebra.isPositive(times(-1, base)), -1);
    return algebra.multiply(sign, this.within(algebra.isNonzero(base)).positivePower(algebra.abs(base), exponent));
  }

  private truncated(sum: Affine): Affine {
    const { algebra } = this.context;
    return algebra.choose(algebra.isPositive(sum), algebra.floor(sum), times(-1, algebra.floor(times(-1, sum))));
  }

  /** atan2(y, x), from the arc tangent of whichever quotient is at most 1 in size. */
  private angle(y: Affine, x: Affine): Affine {
    const { algebra } = this.context;
    const steep = algebra.isPositive(plus(algebra.abs(y), algebra.abs(x), -1));
    const flat = algebra.multiply(not(steep), algebra.isNonzero(x));
    const side = times(-2, algebra.isPositive(times(-1, y)), 1);
    const behind = algebra.multiply(algebra.isPositive(times(-1, x)), side);
    const fromAxis = plus(times(Math.PI / 2, side), algebra.apply(ATAN, this.within(steep).divide(x, y)), -1);
    const fromBase = plus(times(Math.PI, behind), algebra.apply(ATAN, this.within(flat).divide(y, x)));
    return plus(algebra.multiply(steep, fromAxis), algebra.multiply(flat, fromBase));
  }
}
