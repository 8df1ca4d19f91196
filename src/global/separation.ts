import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { Box } from '../mip/box.js';
import { activity, type Row } from '../mip/rows.js';
import { ConvexCuts } from './convex-cuts.js';
import { CutCollector, localCut, type LocalCut } from './cuts.js';
import { EigenCuts } from './eigen-cuts.js';
import type { Lifted } from './lifted.js';
import { Need, needsOf } from './needs.js';
import { RowProducts } from './row-products.js';
import { cutTerms } from './term-cuts.js';

/** A round takes at most so many of the cuts that join several terms. */
const MOST_JOINT_CUTS = 40;
const LEAST_POOLED_VIOLATION = 1e-5;
/** A term takes about as long as so many entries of a row. */
const TERM_WORK = 4;

/** All the cuts of a spatial search. */
export class Separation {
  /** The errors that make a point no solution. */
  readonly needs: Uint8Array;
  /** Rows that hold in any box. */
  readonly equations: readonly Row[];
  work = 0;
  /** With the errors that would let a point slip past an implied row or a joint cut. */
  private readonly guarded: Uint8Array;
  private readonly joint: readonly { work: number; cut(collector: CutCollector): void }[];
  /** The tree's cuts, which hold at every node. */
  private pool: LocalCut[] = [];

  constructor(
    private readonly lifted: Lifted,
    model: AlgebraicModel,
    rows: readonly Row[],
    box: Box,
  ) {
    const products = new RowProducts(lifted, rows, box);
    const eigen = new EigenCuts(lifted, box);
    this.joint = [products, eigen, new ConvexCuts(lifted, model, box)];
    this.equations = products.equations;
    this.needs = needsOf(lifted, lifted.stated, box);
    this.guarded = needsOf(lifted, [...lifted.stated, ...lifted.ties], box);
    for (const j of [...products.columns(), ...eigen.columns()]) if (j >= 0) this.guarded[j] = Need.Both;
  }

  /** Envelopes on both sides of each term near x, which show the sizes that the LP's coefficients will have. */
  firstCuts(x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const collector = new CutCollector(x.slice(), box, units);
    for (const term of this.lifted.terms) {
      const { result } = term;
      for (const side of [-1, 1]) {
        const far = x[result] + side * 10 * (units[result] + Math.abs(x[result]));
        collector.x[result] = Math.min(Math.max(far, box.lower[result]), box.upper[result]);
        cutTerms({ terms: [term], integer: this.lifted.integer }, this.guarded, collector);
      }
      collector.x[result] = x[result];
    }
    return collector.cuts;
  }

  /** The envelopes alone. */
  envelopesAt(x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const collector = new CutCollector(x, box, units);
    cutTerms(this.lifted, this.guarded, collector);
    this.work += TERM_WORK * this.lifted.terms.length;
    return collector.cuts;
  }

  jointCutsAt(x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const collector = new CutCollector(x, box, units);
    for (const family of this.joint) {
      family.cut(collector);
      this.work += family.work;
    }
    for (const cut of this.pool) {
      this.work += cut.row.columns.length;
      if (cut.place < 0 && depthOf(cut.row, x, box) > LEAST_POOLED_VIOLATION) collector.cuts.push(cut);
    }
    const { cuts } = collector;
    if (cuts.length <= MOST_JOINT_CUTS) return cuts;
    const ranked = cuts.map((cut) => ({ cut, depth: depthOf(cut.row, x, box) })).sort((a, b) => b.depth - a.depth);
    return ranked.slice(0, MOST_JOINT_CUTS).map(({ cut }) => cut);
  }

  admit(rows: readonly Row[]): LocalCut[] {
    const cuts = rows.map((row) => localCut(row));
    this.pool.push(...cuts);
    return cuts;
  }

  withdraw(): void {
    for (const cut of this.pool.splice(0)) cut.withdrawn = true;
  }
}

/** The distance from x to the row, with each column's range as its unit. */
function depthOf(row: Row, x: Float64Array, { lower, upper }: Box): number {
  const value = activity(row, x);
  const excess = Math.max(value - row.upper, row.lower - value);
  if (excess <= 0) return 0;
  let squares = 0;
  row.columns.forEach((j, k) => (squares += (row.values[k] * Math.min(upper[j] - lower[j], 1 + Math.abs(x[j]))) ** 2));
  return excess / Math.sqrt(squares);
}
