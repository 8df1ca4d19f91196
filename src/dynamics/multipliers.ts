// A warm start on a finer mesh. A multiplier is the integral of a density over its point's cell, whose width is its
// quadrature weight, so each new cell takes its share of the old ones that it overlaps.
import type { Result } from '../core/result.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Taken } from '../modelling/draft.js';
import type { Mesh } from '../modelling/mesh.js';
import type { Transcript } from '../modelling/transcript.js';
import { type Layout, ownLayout } from './layout.js';
import type { Statement } from './statement.js';

/** For each state's equation and each output of a path, its row at each point that has one. */
export type PointRows = Map<string, (number | undefined)[]>;

interface Meshed {
  readonly own: Taken;
  readonly taken: Taken;
  readonly layouts: ReadonlyMap<Transcript, Layout>;
  readonly pointRows: ReadonlyMap<Statement, PointRows>;
}

/** Of a state's equation, or of a path's output. */
export function keyOf(...indices: [state: number] | [path: number, output: number]): string {
  return indices.join();
}

/** `before` is absent for a solve on the user's own mesh. */
export function carriedMultipliers(
  result: Result,
  before: Meshed | undefined,
  after: Meshed,
): Pick<AlgebraicModel, 'dualStart' | 'reducedCostStart'> {
  const { rowLower, rowUpper, lower, upper } = after.taken.model;
  const { rowNode, start } = after.own.model;
  const dualStart = rowLower.map((_, i) => (i < rowNode.length ? result.duals[i] : 0));
  const reducedCostStart = lower.map((_, j) => (j < start.length ? result.reducedCosts[j] : 0));
  for (const [statement, rows] of after.pointRows) {
    const { system } = statement;
    const [old, layout] = [before?.layouts.get(system) ?? ownLayout(system), after.layouts.get(system)!];
    const oldRows = before?.pointRows.get(statement) ?? ownRows(statement);
    const carry = carrier(old.mesh, layout.mesh);
    for (const [key, own] of rows) {
      // An equation has been multiplied by its interval's width.
      const factor = (mesh: Mesh, p: number): number => (key.includes(',') ? 1 : mesh.widthOf(mesh.owners[p]));
      const carried = carry((p) => factor(old.mesh, p) * (result.duals[oldRows.get(key)?.[p] ?? -1] ?? 0));
      own.forEach((row, p) => (dualStart[row!] = carried[p] / factor(layout.mesh, p)));
    }
    layout.courses.forEach(({ kind, mesh, values }, q) => {
      if (mesh !== layout.mesh || kind === 'held') return;
      const first = Number(kind === 'state');
      const isFixed = (j: number): boolean => j < start.length && lower[j] === upper[j];
      const carried = carry((p, j = old.courses[q].values[first + p]) => (isFixed(j) ? 0 : result.reducedCosts[j]));
      carried.forEach((value, p) => isFixed(values[first + p]) || (reducedCostStart[values[first + p]] = value));
    });
  }
  const whereLimited = (all: Float64Array, least: Float64Array, most: Float64Array): Float64Array =>
    all.map((value, i) => (least[i] > -Infinity || most[i] < Infinity ? value : 0));
  return {
    dualStart: whereLimited(dualStart, rowLower, rowUpper),
    reducedCostStart: whereLimited(reducedCostStart, lower, upper),
  };
}

function ownRows({ equations, paths }: Statement): PointRows {
  const rows: PointRows = new Map(equations.map((own, q) => [keyOf(q), [...own]]));
  paths.forEach((path, index) => {
    for (let output = 0; path.rows.some(({ length }) => output < length); output++)
      rows.set(
        keyOf(index, output),
        path.rows.map((own) => own[output]?.row),
      );
  });
  return rows;
}

function carrier(from: Mesh, to: Mesh): (amountAt: (p: number) => number) => Float64Array {
  const [old, cells] = [cellsOf(from), cellsOf(to)];
  return (amountAt) => {
    const amounts = new Float64Array(to.places.length);
    for (let [p, q] = [0, 0]; p < from.places.length && q < amounts.length;) {
      const overlap = Math.min(old[p + 1], cells[q + 1]) - Math.max(old[p], cells[q]);
      if (overlap > 0) amounts[q] += (amountAt(p) * overlap) / (old[p + 1] - old[p]);
      if (old[p + 1] < cells[q + 1]) p++;
      else q++;
    }
    return amounts;
  };
}

/** The boundaries of the cells. */
function cellsOf(mesh: Mesh): number[] {
  const cells = [0];
  mesh.degrees.forEach((degree, k) => {
    let share = 0;
    mesh
      .schemeOf(k)
      .weights.forEach((weight, j) => cells.push(mesh.placeOf(k, j === degree - 1 ? 1 : (share += weight))));
  });
  return cells;
}
