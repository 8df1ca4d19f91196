// Row aggregation for MIR cuts: the rows of the tableau, and chains of rows that eliminate continuous variables.
import type { Row } from '../../core/sparse.js';
import { Inequality } from '../../safe/inequality.js';
import { fractionality } from '../box.js';
import type { Tableau } from '../tree/relaxation.js';
import type { LpPoint } from './lp-point.js';
import { Rounder } from './mixed-integer-rounding.js';
import { longestCut } from './selection.js';

const MOST_TABLEAU_ROWS = 100;
const LEAST_FRACTIONALITY = 0.01;
/** A multiplier below this share of the largest is rounding noise. */
const LEAST_WEIGHT = 1e-10;
/** Rows in one chain. */
const LONGEST_CHAIN = 6;
const OFF_BOUND = 1e-6;
/** A chain takes no row whose weight would be this many times larger or smaller than the first's. */
const WIDEST_WEIGHT = 1e5;
/** In entries rounded, for the chains of one round. */
const MOST_WORK = 4e5;

/** Gomory's mixed-integer cuts, which are the roundings of the tableau rows of fractional columns. */
export function gomoryCuts(point: LpPoint, tableau: Tableau, integers: readonly number[]): Row[] {
  const rounder = new Rounder(point);
  const sum = new Inequality(point.x.length);
  const cuts: Row[] = [];
  const { x } = point;
  const columns = integers.filter((j) => fractionality(x[j]) > LEAST_FRACTIONALITY);
  for (const column of columns.sort((a, b) => fractionality(x[b]) - fractionality(x[a])).slice(0, MOST_TABLEAU_ROWS)) {
    const { rows = [], weights = [] } = tableau.weightsOf(column) ?? {};
    if (rows.length === 0 || rows.length > longestCut(point.n)) continue;
    const least = LEAST_WEIGHT * weights.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0);
    sum.clear();
    for (let k = 0; k < rows.length; k++) if (Math.abs(weights[k]) > least) point.addRow(sum, rows[k], weights[k]);
    // The cuts of the row and of its negative differ by the row itself. They are equivalent, so the sparser is kept.
    const [one, other] = [rounder.round(sum, 1, true), rounder.round(sum, -1, true)];
    const sparser = !one || (other && other.columns.length < one.columns.length) ? other : one;
    if (sparser) cuts.push(sparser);
  }
  return cuts;
}

/**
 * Rounds each binding row. While that gives no cut, another is added so as to cancel
 * the continuous variable that is farthest from its bounds (Marchand and Wolsey 2001).
 */
export function chainCuts(point: LpPoint): Row[] {
  const { n } = point;
  const rounder = new Rounder(point);
  const sum = new Inequality(point.x.length);
  const links = linksOf(point);
  const cuts: Row[] = [];
  for (let first = 0, work = 0; first < point.rows.length && work < MOST_WORK; first++) {
    if (point.clearance(n + first) > OFF_BOUND) continue;
    sum.clear();
    point.addRow(sum, first, 1);
    for (const used = [first]; ;) {
      const found = cuts.length;
      work += sum.places.length;
      for (const sign of [1, -1]) {
        const cut = rounder.round(sum, sign);
        if (cut) cuts.push(cut);
      }
      const link = cuts.length === found && used.length < LONGEST_CHAIN && nextLink(point, sum, links, used);
      if (!link) break;
      used.push(link.row);
      point.addRow(sum, link.row, -sum.values[link.column] / link.value);
    }
  }
  return cuts;
}

interface Link {
  readonly row: number;
  readonly column: number;
  readonly value: number;
}

/** For each continuous column that is off its bounds, its entries in binding rows, those of short rows first. */
function linksOf(point: LpPoint): (Link[] | undefined)[] {
  const { n, rows, integer } = point;
  const links = new Array<Link[] | undefined>(n).fill(undefined);
  for (let row = 0; row < rows.length; row++) {
    if (point.clearance(n + row) > OFF_BOUND) continue;
    rows[row].columns.forEach((column, k) => {
      if (!integer[column] && point.clearance(column) > OFF_BOUND)
        (links[column] ??= []).push({ row, column, value: rows[row].values[k] });
    });
  }
  for (const list of links) list?.sort((a, b) => rows[a.row].columns.length - rows[b.row].columns.length);
  return links;
}

function nextLink(
  point: LpPoint,
  sum: Inequality,
  links: readonly (Link[] | undefined)[],
  used: readonly number[],
): Link | undefined {
  let best: Link | undefined;
  let farthest = 0;
  for (const j of sum.places) {
    if (j >= point.n || sum.isCancelled(j) || point.clearance(j) <= farthest) continue;
    const link = links[j]?.find(({ row, value }) => {
      const weight = Math.abs(sum.values[j] / value);
      return !used.includes(row) && weight < WIDEST_WEIGHT && weight * WIDEST_WEIGHT > 1;
    });
    if (link) [best, farthest] = [link, point.clearance(j)];
  }
  return best;
}
