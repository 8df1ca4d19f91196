import { coefficientsOf, Op, operand, operandCount } from '../graph/graph.js';
import { Kind, type NodeAnalysis } from '../graph/node-analysis.js';

/** coefficient · Π x[j] over ascending, distinct variables. */
export interface Monomial {
  readonly variables: readonly number[];
  readonly coefficient: number;
}

/** Monomials by their variables, joined by commas. */
export type Polynomial = Map<string, Monomial>;

/** In monomials written. Beyond this the linear model would be too large to gain anything. */
const MOST_WORK = 2e5;
const HIGHEST_POWER = 16;

/** Multiplies out expressions in which each product has at most one factor that is not a binary variable. */
export class Expander {
  private readonly known = new Map<number, Polynomial | undefined>();
  private work = 0;

  constructor(
    private readonly analysis: NodeAnalysis,
    private readonly isBinary: (variable: number) => boolean,
  ) {}

  /** Undefined if the node is not of that kind, or too large. */
  expand(root: number): Polynomial | undefined {
    const { graph, kind } = this.analysis;
    const needed = new Set([root]);
    for (const node of needed) {
      if (this.known.has(node) || kind[node] === Kind.Literal) continue;
      for (let k = 0; k < operandCount(graph, node); k++) needed.add(operand(graph, node, k));
    }
    for (const node of Int32Array.from(needed).sort()) {
      if (!this.known.has(node)) this.known.set(node, this.work < MOST_WORK ? this.fromOperands(node) : undefined);
    }
    return this.known.get(root);
  }

  private fromOperands(node: number): Polynomial | undefined {
    const { graph, kind, value } = this.analysis;
    const op = graph.op[node];
    if (kind[node] === Kind.Literal) return Number.isFinite(value[node]) ? single([], value[node]) : undefined;
    if (op === Op.Variable) return single([graph.first[node]], 1);
    const parts = Array.from({ length: operandCount(graph, node) }, (_, k) => this.known.get(operand(graph, node, k)));
    if (!parts.every((part) => part !== undefined)) return undefined;
    const literal = (op === Op.Divide || op === Op.Power) && kind[graph.second[node]] === Kind.Literal;
    const second = literal ? value[graph.second[node]] : NaN;
    switch (op) {
      case Op.Add:
      case Op.Sum:
        return this.combination(parts, () => 1);
      case Op.Dot: {
        const coefficients = coefficientsOf(graph, node);
        return this.combination(parts.slice(1), (k) => coefficients[k]);
      }
      case Op.Subtract:
        return this.combination(parts, (k) => (k === 0 ? 1 : -1));
      case Op.Negate:
        return this.combination(parts, () => -1);
      case Op.Multiply:
        return this.product(parts[0], parts[1]);
      case Op.Divide:
        return Number.isFinite(1 / second) ? this.combination([parts[0]], () => 1 / second) : undefined;
      case Op.Power:
        return this.power(parts[0], second);
      default:
        return undefined;
    }
  }

  private combination(parts: readonly Polynomial[], weightOf: (place: number) => number): Polynomial {
    const sum: Polynomial = new Map();
    parts.forEach((part, k) => {
      this.work += part.size;
      addPolynomial(sum, part, weightOf(k));
    });
    return sum;
  }

  private power(base: Polynomial, exponent: number): Polynomial | undefined {
    if (!(Number.isInteger(exponent) && exponent >= 1 && exponent <= HIGHEST_POWER)) return undefined;
    let result: Polynomial | undefined = base;
    for (let k = 1; result && k < exponent; k++) result = this.product(result, base);
    return result;
  }

  /** A binary variable is its own square. */
  private product(left: Polynomial, right: Polynomial): Polynomial | undefined {
    if ((this.work += left.size * right.size) > MOST_WORK) return undefined;
    const result: Polynomial = new Map();
    for (const a of left.values()) {
      for (const b of right.values()) {
        const factors = [...a.variables, ...b.variables];
        if (factors.filter((j) => !this.isBinary(j)).length > 1) return undefined;
        addMonomial(
          result,
          [...new Set(factors)].sort((i, j) => i - j),
          a.coefficient * b.coefficient,
        );
      }
    }
    return result;
  }
}

export function addPolynomial(sum: Polynomial, part: Polynomial, weight: number): void {
  for (const { variables, coefficient } of part.values()) addMonomial(sum, variables, weight * coefficient);
}

export function addMonomial(sum: Polynomial, variables: readonly number[], amount: number): void {
  const key = variables.join();
  const coefficient = (sum.get(key)?.coefficient ?? 0) + amount;
  if (coefficient === 0) sum.delete(key);
  else sum.set(key, { variables, coefficient });
}

function single(variables: readonly number[], coefficient: number): Polynomial {
  return new Map([[variables.join(), { variables, coefficient }]]);
}
