// Products of a matrix's rows with one vector, which is where large models spend their building time.
import type { Draft } from './draft.js';
import { checkedExpression, type Expression, Formula, isExpression, nodeOf } from './handles.js';
import { hasVariables, product, total } from './operands.js';

/** The rows or the columns of a matrix. Their values are not checked yet. */
export interface Lines {
  readonly values: readonly ArrayLike<unknown>[];
  /** The place of each value, if the matrix is sparse. Without it, a line may end early. */
  readonly places?: readonly Int32Array[];
}

/** A shorter product is cheaper as plain nodes, which can be part of a term of a function around them. */
const SHORTEST_DOT = 8;
/** Room for the formulas that will use the products, too. Memory that is never written costs nothing. */
const ROOM_PER_ENTRY = 1.25;

/** The product of each line with `vector`. `entry` names a line's value at a place, for an error. */
export function timesVector(
  { values, places }: Lines,
  vector: readonly Expression[],
  entry: (line: number, place: number) => string,
): Expression[] {
  const draft = vector.find((item) => item instanceof Formula)?.draft;
  const writer = draft && new DotWriter(draft, vector);
  draft?.graph.reserve(Math.ceil(ROOM_PER_ENTRY * values.reduce((count, line) => count + line.length + 2, 0)));
  const termByTerm = (line: ArrayLike<unknown>, i: number): Expression[] =>
    Array.from(line, (value, k) => {
      const place = places ? places[i][k] : k;
      return product(isExpression(value) ? value : checkedExpression(value, entry(i, place)), vector[place]);
    });
  return values.map((line, i) => writer?.write(line, places?.[i]) ?? total(termByTerm(line, i)));
}

/** Makes one node of a line's product with a vector of formulas. */
class DotWriter {
  private readonly varies: Uint8Array;
  private readonly allVary: boolean;
  private readonly nodes: Int32Array;
  private readonly weights: Float64Array;
  private readonly used: Int32Array;

  constructor(
    private readonly draft: Draft,
    vector: readonly Expression[],
  ) {
    this.varies = Uint8Array.from(vector, (item) => Number(hasVariables(item)));
    this.allVary = !this.varies.includes(0);
    this.nodes = Int32Array.from(vector, (item) => nodeOf(draft, item));
    this.weights = new Float64Array(vector.length);
    this.used = new Int32Array(vector.length);
  }

  /** Undefined unless the line is a long one of finite numbers. */
  write(line: ArrayLike<unknown>, places: Int32Array | undefined): Formula | undefined {
    const { draft, nodes, varies, weights, used } = this;
    const count = countNonzeros(line);
    // Only a sparse line with repeats can be longer than the vector.
    if (count < SHORTEST_DOT || count > nodes.length) return undefined;
    const numbers = line as ArrayLike<number>;
    if (count === line.length && !places && this.allVary) {
      return new Formula(
        draft,
        draft.graph.dot(numbers, count < nodes.length ? nodes.subarray(0, count) : nodes),
        true,
      );
    }
    let variable = 0;
    for (let k = 0, kept = 0; k < numbers.length; k++) {
      if (numbers[k] === 0) continue;
      const place = places ? places[k] : k;
      weights[kept] = numbers[k];
      used[kept++] = nodes[place];
      variable |= varies[place];
    }
    return new Formula(draft, draft.graph.dot(weights.subarray(0, count), used.subarray(0, count)), variable > 0);
  }
}

/** -1 unless all are finite numbers. */
function countNonzeros(line: ArrayLike<unknown>): number {
  let count = 0;
  for (let k = 0, { length } = line; k < length; k++) {
    const value = line[k];
    if (typeof value !== 'number' || value - value !== 0) return -1;
    if (value !== 0) count++;
  }
  return count;
}
