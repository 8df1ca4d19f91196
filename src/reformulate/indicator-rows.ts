// An indicator constraint as a big-M row, with the least M that the bounds and the other linear rows allow.
import type { Box } from '../core/problem.js';
import type { SparseMatrix } from '../core/sparse.js';
import { type AlgebraicModel, rowName } from '../graph/algebraic-model.js';
import type { Disjunction, Indicator } from '../graph/disjunctions.js';
import { type FlatSum, Flattener } from '../graph/flatten.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { Propagator } from '../safe/propagator.js';
import { RoundedSum } from '../safe/rounding.js';

/** An M of this many times the row's largest coefficient lets a whole unit through a solver's integrality tolerance. */
const LARGEST_M = 1e6;

/** The row of the model, plus `coefficient` times the binary, is within the bounds. */
interface Switched {
  readonly coefficient: number;
  readonly lower: number;
  readonly upper: number;
}

/**
 * The model with rows for those of its linear indicator constraints whose variables are bounded; the model itself if
 * there is none. Its variables are the same, and the second side of a range follows the model's own rows.
 */
export function withIndicatorsAsRows(
  model: AlgebraicModel,
  isWanted: (indicator: Indicator) => boolean = () => true,
): AlgebraicModel {
  const indicators = model.disjunctions?.filter(
    (each): each is Indicator => each.kind === 'indicator' && isWanted(each),
  );
  if (!indicators?.length) return model;
  const { rows: sums } = new Flattener(analyseNodes(model.graph, model.parameters, true)).flattenModel(model);
  const box = impliedBox(model, sums);
  const { start, column, value } = model.rowLinear;
  const rows = Array.from(model.rowNode, (node, i) => {
    const entries = new Map<number, number>();
    for (let k = start[i]; k < start[i + 1]; k++) entries.set(column[k], value[k]);
    return { node, entries, lower: model.rowLower[i], upper: model.rowUpper[i], name: rowName(model.names, i) };
  });

  const restated = new Set<Disjunction>();
  for (const indicator of indicators) {
    const sides = sidesOf(indicator, sums[indicator.row], box);
    if (!sides) continue;
    restated.add(indicator);
    const { node, entries: own, name } = rows[indicator.row];
    sides.forEach(({ coefficient, lower, upper }, k) => {
      const entries = new Map(own).set(indicator.variable, (own.get(indicator.variable) ?? 0) + coefficient);
      rows[k === 0 ? indicator.row : rows.length] = { node, entries, lower, upper, name: k ? `${name}.lower` : name };
    });
  }
  if (restated.size === 0) return model;
  return {
    ...model,
    rowLower: Float64Array.from(rows, ({ lower }) => lower),
    rowUpper: Float64Array.from(rows, ({ upper }) => upper),
    rowLinear: matrixOf(rows.map(({ entries }) => entries)),
    rowNode: Int32Array.from(rows, ({ node }) => node),
    disjunctions: model.disjunctions!.filter((each) => !restated.has(each)),
    dualStart: undefined,
    scalingFactors: model.scalingFactors && { ...model.scalingFactors, rows: undefined },
    names: { ...model.names, rows: rows.map(({ name }) => name) },
  };
}

/** Undefined unless every side has an M of a safe size. */
function sidesOf({ variable, value, lower, upper }: Indicator, sum: FlatSum, box: Box): Switched[] | undefined {
  if (!isLinear(sum)) return undefined;
  const sides: Switched[] = [];
  for (const sign of [1, -1]) {
    const limit = sign > 0 ? upper : -lower;
    if (limit === Infinity) continue;
    const activity = RoundedSum.of(sign * sum.constant);
    let largest = sum.linear.size === 0 ? Infinity : 0;
    for (const [j, a] of sum.linear) {
      activity.add(sign * a * (j === variable ? 1 - value : (sign * a > 0 ? box.upper : box.lower)[j]));
      largest = Math.max(largest, Math.abs(a));
    }
    const most = Math.max(limit, activity.high);
    if (!(most - limit < LARGEST_M * largest)) return undefined;
    const coefficient = sign * (value === 1 ? most - limit : limit - most);
    const side = sign * (value === 1 ? most : limit);
    sides.push({ coefficient, lower: sign > 0 ? -Infinity : side, upper: sign > 0 ? side : Infinity });
  }
  return sides;
}

/** The variables' own bounds if the rows contradict them, which the search will find out for itself. */
function impliedBox(model: AlgebraicModel, sums: readonly FlatSum[]): Box {
  const kept = [...sums.keys()].filter((i) => isLinear(sums[i]));
  const side = (limits: Float64Array, end: 'low' | 'high'): Float64Array =>
    Float64Array.from(kept, (i) => (sums[i].constant ? RoundedSum.of(limits[i], -sums[i].constant)[end] : limits[i]));
  const rows = {
    matrix: matrixOf(kept.map((i) => sums[i].linear)),
    rowLower: side(model.rowLower, 'low'),
    rowUpper: side(model.rowUpper, 'high'),
  };
  const box = { lower: model.lower.slice(), upper: model.upper.slice() };
  return new Propagator(rows, model.integer).run(box) ? box : model;
}

function isLinear({ constant, linear, terms }: FlatSum): boolean {
  return terms.length === 0 && [constant, ...linear.values()].every(Number.isFinite);
}

function matrixOf(rows: readonly ReadonlyMap<number, number>[]): SparseMatrix {
  const start = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => (start[i + 1] = start[i] + row.size));
  const entries = rows.flatMap((row) => [...row].sort(([a], [b]) => a - b));
  return { start, column: Int32Array.from(entries, ([j]) => j), value: Float64Array.from(entries, ([, a]) => a) };
}
