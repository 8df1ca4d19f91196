// Reformulations of parts of a factorable form that have tighter envelopes.
import { polynomialCurve } from '../analysis/curves.js';
import { completeSquares } from '../mip/outer/squares.js';
import { Algebra } from '../reformulate/factorable/algebra.js';
import { type Affine, columnOf, combination, type Form, plus, times } from '../reformulate/factorable/form.js';

/** The factorisation of a quadratic is dense. */
const MOST_SQUARES = 300;
/** Above this degree, a polynomial's extrema and inflections cannot be located reliably. */
const HIGHEST_DEGREE = 12;

/** weight·left·right, which has the column `column`. */
interface Entry {
  readonly column: number;
  readonly left: number;
  readonly right: number;
  readonly weight: number;
}

export function restate(form: Form): void {
  const sums = form.definitions.flatMap((it) => (it?.kind === 'sum' ? [{ constant: 0, entries: it.entries }] : []));
  const { rows } = form;
  form.rows = [];
  for (const sum of [form.objective, ...rows.map((row) => row.sum), ...sums]) tiePolynomials(form, sum);
  for (const sum of sums) withSquares(form, sum, true, true);
  form.objective = withSquares(form, form.objective, true, false);
  const restated = rows.map((row) => ({
    ...row,
    sum: withSquares(form, row.sum, row.upper < Infinity, row.lower > -Infinity),
  }));
  form.rows = [...restated, ...form.rows];
}

/** Several powers of one column get the envelope of their sum as well, which also bounds it far from 0. */
function tiePolynomials(form: Form, { entries }: Affine): void {
  const powers = new Map<number, { column: number; exponent: number; weight: number }[]>();
  for (const [column, weight] of entries) {
    const definition = form.definitions[column];
    if (definition?.kind !== 'curve' || definition.scale !== 1 || definition.shift !== 0) continue;
    const { exponent = 0 } = definition.curve;
    if (!Number.isInteger(exponent) || exponent < 2 || exponent > HIGHEST_DEGREE) continue;
    powers.set(definition.column, [...(powers.get(definition.column) ?? []), { column, exponent, weight }]);
  }
  for (const [base, terms] of powers) {
    const degree = Math.max(...terms.map(({ exponent }) => exponent));
    const isBounded = form.upper[base] - form.lower[base] < Infinity;
    // A linear term changes no envelope, but without it interval arithmetic finds no lower bound for x² − x.
    if (terms.length === 1 && (isBounded || !entries.has(base))) continue;
    terms.push({ column: base, exponent: 1, weight: entries.get(base) ?? 0 });
    const coefficients = new Array<number>(degree + 1).fill(0);
    for (const { exponent, weight } of terms) coefficients[exponent] = weight;
    const whole = form.curve(polynomialCurve(coefficients), { column: base, scale: 1, shift: 0 });
    form.tie(columnOf(whole), combination(terms.map(({ column, weight }) => [weight, columnOf(column)])), 'kept');
  }
}

/** Rewrites each convex quadratic block as a sum of squares, which tangents approximate with no branching. */
function withSquares(form: Form, sum: Affine, wantedLow: boolean, wantedHigh: boolean): Affine {
  for (const block of blocksOf(form, sum)) {
    const products = combination(block.map(({ column, weight }) => [weight, columnOf(column)]));
    const squares = (wantedLow && squaresOf(form, block, 1)) || (wantedHigh && squaresOf(form, block, -1));
    if (!squares) continue;
    form.tie(products, squares, wantedLow && wantedHigh ? 'kept' : 'spare');
    if (wantedLow !== wantedHigh) sum = plus(plus(sum, products, -1), squares);
  }
  return sum;
}

/** Undefined unless sign times the block is convex. */
function squaresOf(form: Form, block: readonly Entry[], sign: number): Affine | undefined {
  const columns = [...new Set(block.flatMap(({ left, right }) => [left, right]))];
  const diagonal = block.filter(({ left, right, weight }) => left === right && sign * weight > 0);
  if (columns.length > MOST_SQUARES || diagonal.length < columns.length) return undefined;
  const place = new Map(columns.map((j, k) => [j, k]));
  const matrix = columns.map(() => new Float64Array(columns.length));
  for (const { left, right, weight } of block) {
    matrix[place.get(left)!][place.get(right)!] += (sign * weight) / 2;
    matrix[place.get(right)!][place.get(left)!] += (sign * weight) / 2;
  }
  const algebra = new Algebra(form);
  const squares = completeSquares(matrix, columns)?.map(
    ({ weight, form: entries }) => [weight, algebra.power({ constant: 0, entries }, 2)] as const,
  );
  return squares && times(sign, combination(squares));
}

/** The sum's products and squares, in groups of more than one that have no factor in common with the rest. */
function blocksOf(form: Form, { entries }: Affine): Entry[][] {
  const entriesWith = new Map<number, Entry[]>();
  for (const [column, weight] of entries) {
    const it = form.definitions[column];
    const isSquare = it?.kind === 'curve' && it.curve.exponent === 2 && it.scale === 1 && it.shift === 0;
    const [left, right] = isSquare ? [it.column, it.column] : it?.kind === 'product' ? [it.left, it.right] : [];
    if (left === undefined || right === undefined) continue;
    const entry = { column, left, right, weight };
    for (const j of [left, right]) (entriesWith.get(j) ?? entriesWith.set(j, []).get(j)!).push(entry);
  }
  const blocks: Entry[][] = [];
  for (const first of entriesWith.keys()) {
    const [factors, block] = [new Set([first]), new Set<Entry>()];
    for (const j of factors) {
      for (const entry of entriesWith.get(j)!) {
        block.add(entry);
        factors.add(entry.left).add(entry.right);
      }
      entriesWith.delete(j);
    }
    if (block.size > 1) blocks.push([...block]);
  }
  return blocks;
}
