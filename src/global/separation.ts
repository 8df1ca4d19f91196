import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { activity } from '../mip/rows.js';
import { Inequality } from '../safe/inequality.js';
import { ConvexCuts } from './convex-cuts.js';
import { CutCollector, localCut, type LocalCut } from './cuts.js';
import { CycleCuts } from './cycle-cuts.js';
import { EigenCuts } from './eigen-cuts.js';
import type { Lifted } from './lifted.js';
import { Need, needsOf } from './needs.js';
import { RowProducts } from './row-products.js';
import { cutTerms } from './term-cuts.js';

/** The most cuts on several terms that one round adds. */
const MOST_JOINT_CUTS = 100;
const LEAST_POOLED_VIOLATION = 1e-5;
/** A term takes about as long as so many entries of a row. */
const TERM_WORK = 4;

/** Each round that gains nothing lengthens a family's wait by `WAIT` nodes, up to `LONGEST_WAIT`. */
const WAIT = 1;
const LONGEST_WAIT = 50;

/** One kind of cut. The less it has gained lately, the fewer nodes separate it. */
export class Family {
  private misses = 0;
  private wait = 0;

  constructor(readonly source: { readonly work: number; cut(collector: CutCollector): void }) {}

  /** Counts a node. */
  isDue(): boolean {
    return this.wait-- <= 0;
  }

  record(hasGained: boolean): void {
    this.misses = hasGained ? this.misses / 2 : this.misses + 1;
    this.wait = hasGained ? 0 : Math.min(WAIT * this.misses, LONGEST_WAIT);
  }
}

/** All the cuts of a spatial search. */
export class Separation {
  /** For each column, the sides of its definition that feasibility depends on. */
  readonly needs: Uint8Array;
  /** Rows that hold in any box. */
  readonly equations: readonly Row[];
  readonly treeCuts = new TreeCuts();
  /** The families of cuts on several terms. */
  readonly families: readonly Family[];
  work = 0;
  /** As `needs`, plus the sides that the redundant rows and the cuts on several terms depend on. */
  private readonly guarded: Uint8Array;
  private readonly sum: Inequality;

  constructor(
    private readonly lifted: Lifted,
    model: AlgebraicModel,
    rows: readonly Row[],
    box: Box,
  ) {
    const products = new RowProducts(lifted, rows, box);
    const eigen = new EigenCuts(lifted, box);
    const sources = [new ConvexCuts(lifted, model, box), products, eigen, new CycleCuts(lifted, box), this.treeCuts];
    this.families = sources.map((source) => new Family(source));
    this.equations = products.equations;
    this.sum = new Inequality(lifted.size);
    this.needs = needsOf(lifted, lifted.stated, box);
    this.guarded = needsOf(lifted, [...lifted.stated, ...lifted.redundant], box);
    for (const j of [...products.columns(), ...eigen.columns()]) if (j >= 0) this.guarded[j] = Need.Both;
  }

  /** Envelopes on both sides of each term near x, which show the sizes that the LP's coefficients will have. */
  firstCuts(x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const collector = new CutCollector(x.slice(), box, units, this.sum);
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
    const collector = new CutCollector(x, box, units, this.sum);
    cutTerms(this.lifted, this.guarded, collector);
    this.work += TERM_WORK * this.lifted.terms.length;
    return collector.cuts;
  }

  /** The most efficacious cuts of one family. */
  jointCutsAt({ source }: Family, x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const collector = new CutCollector(x, box, units, this.sum);
    source.cut(collector);
    this.work += source.work;
    const { cuts } = collector;
    if (cuts.length <= MOST_JOINT_CUTS) return cuts;
    const ranked = cuts
      .map((cut) => ({ cut, efficacy: efficacyOf(cut.row, x, box) }))
      .sort((a, b) => b.efficacy - a.efficacy);
    return ranked.slice(0, MOST_JOINT_CUTS).map(({ cut }) => cut);
  }
}

/** The cuts of the integer search, which hold at every node. */
class TreeCuts {
  work = 0;
  private readonly cuts: LocalCut[] = [];

  admit(rows: readonly Row[]): LocalCut[] {
    const cuts = rows.map((row) => localCut(row));
    this.cuts.push(...cuts);
    for (const { columns } of rows) this.work += columns.length;
    return cuts;
  }

  cut(collector: CutCollector): void {
    const isViolated = ({ row }: LocalCut): boolean =>
      efficacyOf(row, collector.x, collector.box) > LEAST_POOLED_VIOLATION;
    collector.cuts.push(...this.cuts.filter((cut) => cut.place < 0 && isViolated(cut)));
  }

  withdraw(): void {
    for (const cut of this.cuts.splice(0)) cut.withdrawn = true;
    this.work = 0;
  }
}

/** The distance from x to the row, with each column's range as its unit. */
function efficacyOf(row: Row, x: Float64Array, { lower, upper }: Box): number {
  const value = activity(row, x);
  const excess = Math.max(value - row.upper, row.lower - value);
  if (excess <= 0) return 0;
  let squares = 0;
  row.columns.forEach((j, k) => (squares += (row.values[k] * Math.min(upper[j] - lower[j], 1 + Math.abs(x[j]))) ** 2));
  return excess / Math.sqrt(squares);
}
