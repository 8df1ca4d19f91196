// Rows times columns: the reformulation-linearisation technique (Sherali and Adams 1999).
import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import { activity } from '../mip/rows.js';
import { Inequality } from '../safe/inequality.js';
import type { CutCollector } from './cuts.js';
import type { Lifted } from './lifted.js';

/** The most entries in all the products together. */
const MOST_ENTRIES = 20_000;
/** A row is multiplied by a column if this share of the products, and at least one, already have columns. */
const LEAST_KNOWN = 0.3;
const LEAST_EFFICACY = 1e-5;

interface Product {
  readonly row: Row;
  readonly factor: number;
  /** For each entry of the row, the column that equals it times the factor, or −1. */
  readonly products: readonly number[];
}

export class RowProducts {
  /** Equations times columns, where every product has a column. They hold in any box. */
  readonly equations: Row[] = [];
  /** The entries that a search for cuts reads. */
  work = 0;
  private readonly candidates: Product[] = [];

  /** The rows have no fixed columns. */
  constructor({ partners }: Lifted, rows: readonly Row[], box: Box) {
    const found: (Product & { share: number })[] = [];
    let entries = 0;
    for (const row of rows) {
      const counts = new Map<number, number>();
      for (const j of row.columns)
        for (const factor of partners[j].keys()) counts.set(factor, (counts.get(factor) ?? 0) + 1);
      for (const [factor, count] of counts) {
        const share = count / row.columns.length;
        const isOnlyItself = count === 1 && partners[factor].get(factor) === factor && row.columns.includes(factor);
        if (share < LEAST_KNOWN || isOnlyItself || box.lower[factor] === box.upper[factor]) continue;
        if (row.columns.length < 2 || (entries += row.columns.length) > 10 * MOST_ENTRIES) continue;
        found.push({ row, factor, share, products: row.columns.map((j) => partners[j].get(factor) ?? -1) });
      }
    }
    const sum = new Inequality(partners.length);
    entries = 0;
    for (const product of found.sort((a, b) => b.share - a.share)) {
      const { row, factor, products, share } = product;
      if ((entries += products.length) > MOST_ENTRIES) break;
      if (share < 1 || row.lower !== row.upper) {
        this.candidates.push(product);
        this.work += products.length;
        continue;
      }
      sum.clear().addTerms({ columns: products, values: row.values });
      sum.add(factor, -row.upper);
      // An equation cannot be relaxed by the rounding error of a coefficient that nearly cancels, so it is left out.
      const columns = sum.places.filter((j) => sum.values[j] !== 0);
      if (columns.some((j) => sum.isCancelled(j))) continue;
      this.equations.push({ columns, values: columns.map((j) => sum.values[j]), lower: 0, upper: 0 });
    }
  }

  /** The product columns that the equations and the cuts use. */
  columns(): number[] {
    return [
      ...this.equations.flatMap(({ columns }) => columns),
      ...this.candidates.flatMap(({ products }) => products),
    ];
  }

  /** (side·row − side·bound)·(end·factor − end·its bound) ≤ 0, with an envelope for each product that has no column. */
  cut(collector: CutCollector): void {
    const { x, box } = collector;
    for (const product of this.candidates) {
      const { row, factor, products } = product;
      const y = x[factor];
      if (!(box.lower[factor] < y && y < box.upper[factor])) continue;
      // The weighted error of the product columns, which bounds the violation of any cut.
      let error = 0;
      for (let k = 0; k < products.length; k++) {
        if (products[k] >= 0) error += row.values[k] * (x[products[k]] - x[row.columns[k]] * y);
      }
      if (error === 0) continue;
      const value = activity(row, x);
      for (let side = -1; side <= 1; side += 2) {
        const end = side * Math.sign(error);
        const limit = end > 0 ? box.lower[factor] : box.upper[factor];
        const slack = side * ((side > 0 ? row.upper : row.lower) - value);
        if (Math.abs(error) > (1 + LEAST_EFFICACY) * slack * Math.abs(y - limit)) offer(product, side, end, collector);
      }
    }
  }
}

function offer({ row, factor, products }: Product, side: number, end: number, collector: CutCollector): void {
  const { x, box } = collector;
  const { lower, upper } = box;
  const limit = end > 0 ? lower[factor] : upper[factor];
  const bound = side > 0 ? row.upper : row.lower;
  const sign = side * end;
  const sum = collector.sum.clear();
  sum.side.add(-sign * bound * limit);
  sum.add(factor, -sign * bound);
  for (let k = 0; k < products.length; k++) {
    const j = row.columns[k];
    const a = sign * row.values[k];
    sum.add(j, -a * limit);
    if (products[k] >= 0) {
      sum.add(products[k], a);
      continue;
    }
    // McCormick: a·x·y ≥ a·(βx + αy − αβ) at two corners (α, β). The one that is tighter at the point is used.
    const [p, q] = a > 0 ? [lower[factor], upper[factor]] : [upper[factor], lower[factor]];
    const loss = (alpha: number, beta: number): number => Math.abs((x[j] - alpha) * (x[factor] - beta)) || 0;
    const isLower = lower[j] > -Infinity && (upper[j] === Infinity || loss(lower[j], p) <= loss(upper[j], q));
    const [alpha, beta] = isLower ? [lower[j], p] : [upper[j], q];
    sum.add(j, a * beta);
    sum.add(factor, a * alpha);
    sum.side.add(a * alpha * beta);
  }
  collector.offerSum(-1, LEAST_EFFICACY);
}
