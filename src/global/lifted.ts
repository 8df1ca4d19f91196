import type { Curve } from '../analysis/curves.js';
import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Sum } from '../mip/rows.js';
import { operandsOf, type Affine, type Form } from '../reformulate/factorable/form.js';
import { factorize } from '../reformulate/factorable/translate.js';
import { RoundedSum } from '../safe/rounding.js';
import { restate } from './restate.js';

/** result = left·right, or left/right, or curve(scale·left + shift), in which case `right` is `left`. */
export interface Term {
  readonly result: number;
  readonly left: number;
  readonly right: number;
  readonly isQuotient: boolean;
  readonly curve: Curve | undefined;
  readonly scale: number;
  readonly shift: number;
}

/** A model as linear rows and terms, over its variables and further columns. Each column follows those that define it. */
export class Lifted {
  /** The model's variables. */
  readonly n: number;
  readonly size: number;
  readonly box: Box;
  readonly integer: Uint8Array;
  readonly objective: Sum;
  /** The model's own rows. */
  readonly stated: Row[] = [];
  /** The equations that define the columns of sums. */
  readonly sums: Row[] = [];
  /** Redundant rows that follow from the definitions, and tighten the relaxation. */
  readonly redundant: Row[] = [];
  readonly terms: Term[] = [];
  /** By column, for those that are defined as one or the other. */
  readonly termOf: (Term | undefined)[] = [];
  readonly sumOf: (Sum | undefined)[] = [];
  /** What the graph's nonlinear nodes equal, where that is known. */
  readonly nodes = new Map<number, Sum>();
  /** For each column, the columns that it is multiplied by somewhere, and the column that equals the product. */
  readonly partners: Map<number, number>[];

  constructor(model: AlgebraicModel) {
    const { form, nodes } = factorize(model);
    restate(form);
    const kept = columnsInUse(form, model.lower.length);
    const place = new Int32Array(form.lower.length).fill(-1);
    kept.forEach((j, k) => (place[j] = k));
    const isKept = ({ entries }: Affine): boolean => [...entries.keys()].every((j) => place[j] >= 0);
    const sumOf = ({ constant, entries }: Affine): Sum => ({
      constant,
      columns: Array.from(entries.keys(), (j) => place[j]),
      values: [...entries.values()],
    });

    this.n = model.lower.length;
    this.size = kept.length;
    this.box = {
      lower: Float64Array.from(kept, (j) => form.lower[j]),
      upper: Float64Array.from(kept, (j) => form.upper[j]),
    };
    this.integer = Uint8Array.from(kept, (j) => Number(form.integer[j]));
    this.objective = sumOf(form.objective);
    this.partners = kept.map((j, k) => new Map(form.isBinary(j) ? [[k, k]] : []));
    for (const { sum, lower, upper, implied } of form.rows) {
      if (!isKept(sum) || (lower === -Infinity && upper === Infinity)) continue;
      const { columns, values, constant } = sumOf(sum);
      (implied ? this.redundant : this.stated).push({ columns, values, ...sidesLess(lower, upper, constant) });
    }
    for (const [node, sum] of nodes) if (isKept(sum)) this.nodes.set(node, sumOf(sum));
    kept.forEach((j, result) => {
      const it = form.definitions[j];
      if (!it || it.kind === 'free') return;
      if (it.kind === 'sum') return this.addSum(result, sumOf({ constant: 0, entries: it.entries }));
      const [left, right = left] = operandsOf(it).map((operand) => place[operand]);
      const { curve, scale, shift } = it.kind === 'curve' ? it : { curve: undefined, scale: 1, shift: 0 };
      this.addTerm({ result, left, right, isQuotient: it.kind === 'quotient', curve, scale, shift });
    });
  }

  /** The model's variables in x, with the values that they give the other columns. NaN where they give none. */
  lift(x: Float64Array): Float64Array {
    const lifted = new Float64Array(this.size);
    lifted.set(x.subarray(0, this.n));
    for (let j = this.n; j < this.size; j++) {
      const [term, sum] = [this.termOf[j], this.sumOf[j]];
      const [least, most] = [this.box.lower[j], this.box.upper[j]];
      lifted[j] = term ? valueOf(term, lifted) : sum ? valueOfSum(sum, lifted) : least === most ? least : NaN;
    }
    return lifted;
  }

  /** The model's variables that the columns depend on. */
  variablesUnder(columns: Iterable<number>): number[] {
    const reached = new Set(columns);
    for (const j of reached) for (const operand of this.operandsOf(j)) reached.add(operand);
    return [...reached].filter((j) => j < this.n).sort((a, b) => a - b);
  }

  operandsOf(column: number): readonly number[] {
    const term = this.termOf[column];
    return term ? [term.left, term.right] : (this.sumOf[column]?.columns ?? []);
  }

  private addSum(result: number, sum: Sum): void {
    this.sumOf[result] = sum;
    this.sums.push({ columns: [...sum.columns, result], values: [...sum.values, -1], lower: 0, upper: 0 });
  }

  private addTerm(term: Term): void {
    const { result, left, right, curve } = term;
    this.terms.push((this.termOf[result] = term));
    if (curve && !(curve.exponent === 2 && term.scale === 1 && term.shift === 0)) return;
    const [factor, product] = term.isQuotient ? [result, left] : [left, result];
    this.partners[factor].set(right, product);
    this.partners[right].set(factor, product);
  }
}

/** What the term's result should be at x. */
export function valueOf({ left, right, isQuotient, curve, scale, shift }: Term, x: Float64Array): number {
  if (!curve) return isQuotient ? x[left] / x[right] : x[left] * x[right];
  return curve.value(Math.min(Math.max(scale * x[left] + shift, curve.domain[0]), curve.domain[1]));
}

export function valueOfSum({ constant, columns, values }: Sum, x: Float64Array): number {
  for (let k = 0; k < columns.length; k++) constant += values[k] * x[columns[k]];
  return constant;
}

/** The sides less the constant. They are rounded outward, unless they are those of an equation. */
function sidesLess(lower: number, upper: number, constant: number): Pick<Row, 'lower' | 'upper'> {
  if (lower === upper || constant === 0) return { lower: lower - constant, upper: upper - constant };
  return { lower: RoundedSum.of(lower, -constant).low, upper: RoundedSum.of(upper, -constant).high };
}

function columnsInUse(form: Form, n: number): number[] {
  const used = new Uint8Array(form.lower.length).fill(1, 0, n);
  const sums = [form.objective, ...form.rows.filter(({ implied }) => implied !== 'spare').map(({ sum }) => sum)];
  for (const { entries } of sums) for (const j of entries.keys()) used[j] = 1;
  for (let j = used.length - 1; j >= n; j--) if (used[j]) for (const k of operandsOf(form.definitions[j])) used[k] = 1;
  return [...used.keys()].filter((j) => used[j]);
}
