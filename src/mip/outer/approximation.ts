import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import { clamp } from '../../core/vector.js';
import type { LinearProgram } from '../../lp/linear-model.js';
import { RoundedSum } from '../../safe/rounding.js';
import { copyInto } from '../box.js';
import type { Job } from '../job.js';
import type { Implication } from '../cuts/probing.js';
import { tighten } from '../root.js';
import { activity, atMost, largestActivity, packRows, type Costs } from '../rows.js';
import type { SearchState } from '../state.js';
import { joined, resized } from '../subproblems/derived.js';
import type { Formulation } from './formulation.js';
import { findSwitches } from './switches.js';
import { normOf, Tangents, type Site, type Tangent } from './tangents.js';
import { TermCuts, type TermCut } from './term-cuts.js';

/** A term's column is scaled down until its value and gradient at the root are at most this. */
const LARGEST_TERM = 1e4;
/**
 * Both vanish at a minimum, so the value a step away is limited too. In steeper cuts an LP would lose the coefficient
 * of t.
 */
const LARGEST_TERM_NEARBY = 1e8;
const GRID_POINTS = 12;
/** The most initial cuts, over all terms. */
const GRID_BUDGET = 300;
/** In a violated row, a term gets a cut if it adds at least this share of the average term's violation. */
const FAIR_SHARE = 0.3;

/** The polyhedral outer approximation of a convex model, and the separation of cuts that refine it. */
export class Approximation {
  readonly box: Box;
  readonly integer: Uint8Array;
  readonly cost: Float64Array;
  /** Without cuts. The nonlinear rows come first. */
  rows: readonly Row[];
  implications: readonly Implication[] = [];
  /** False if the linear rows alone have no integer solution. */
  readonly feasible: boolean;
  private readonly state: SearchState;
  private readonly tangents: Tangents;
  private readonly cuts: TermCuts;
  private readonly firstTerm: number;
  private readonly scales: number[];
  private readonly formRows: Row[];
  private readonly objectiveTerms: Pick<Row, 'columns' | 'values'>;
  /** By column, for `separate`: how far each term's t is below its cut, and whether that cut is needed. */
  private readonly shortfall: Float64Array;
  private readonly needed: Uint8Array;

  constructor(
    { state, linear }: Job,
    private readonly formulation: Formulation,
    /** The root relaxation's solution, or another point where the functions are defined. */
    private readonly reference: Float64Array,
  ) {
    const { n } = state.problem;
    const { forms, terms, objective } = formulation;
    this.state = state;
    this.firstTerm = n + forms.length;
    const size = this.firstTerm + terms.pattern.start.length - 1;
    this.box = { lower: resized(linear.box.lower, size, -Infinity), upper: resized(linear.box.upper, size, Infinity) };
    this.integer = joined(state.problem.integer, new Uint8Array(size - n));
    this.formRows = forms.map((form, k) => ({
      columns: [...form.keys(), n + k],
      values: [...form.values(), -1],
      lower: 0,
      upper: 0,
    }));
    this.tangents = new Tangents(terms, this.withForms(reference), this.domain());
    this.tangents.avoidPoles(this.tangents.references.map((site) => this.stepFrom(site, 0.5)));
    const stated = formulation.rows.map((row) => this.scaledUp(row));
    this.scales = this.chooseScales(stated);
    this.cuts = new TermCuts(this.tangents, this.firstTerm, this.scales, this.box, this.integer);
    const rescaled = (a: number, j: number): number => (j < this.firstTerm ? a : a / this.scales[j - this.firstTerm]);
    this.cost = new Float64Array(size);
    for (const [j, a] of objective) this.cost[j] = rescaled(a, j);
    const columns = [...objective.keys()].filter((j) => j >= this.firstTerm);
    this.objectiveTerms = { columns, values: columns.map((j) => this.cost[j]) };
    this.shortfall = new Float64Array(size);
    this.needed = new Uint8Array(size);
    const nonlinear = stated.map((row) => ({
      ...row,
      values: row.values.map((a, k) => rescaled(a, row.columns[k])),
    }));
    this.rows = [...nonlinear, ...this.formRows, ...linear.rows];
    state.watch?.lift((x) => this.lift(x));
    state.watch?.checkRows(this.rows, this.box, 'the extended formulation');
    this.feasible = this.tightenRows();
  }

  /** The most arguments that a term has. */
  get width(): number {
    return this.tangents.argumentsOf.reduce((most, columns) => Math.max(most, columns.length), 0);
  }

  get objective(): Costs {
    return { cost: this.cost, offset: this.formulation.offset };
  }

  program(cuts: Iterable<Row>): LinearProgram {
    return { ...this.objective, ...this.box, ...packRows([...this.rows, ...cuts]) };
  }

  /** A point of the model, with values for the other columns. */
  lift(x: Float64Array): Float64Array {
    const lifted = resized(this.withForms(x), this.cost.length);
    for (const { term, value } of this.tangents.exactlyAt(this.tangents.sitesAt(lifted))) {
      lifted[this.firstTerm + term] = Number.isFinite(value) ? this.scales[term] * value : 0;
    }
    return lifted;
  }

  /** Tangents at the reference point, and spread over the range of each term that has one argument. */
  firstCuts(): TermCut[] {
    const x = this.lift(this.reference);
    const count = Math.min(GRID_POINTS, Math.floor(GRID_BUDGET / this.scales.length));
    const sites = this.tangents.references.flatMap((site) => this.gridAround(site, count));
    return [...this.cuts.deepestAt(x), ...this.cuts.at(sites, x)];
  }

  /** The linearisations at a point of the model, of the objective and of the rows that are active or violated. */
  cutsAt(point: Float64Array): TermCut[] {
    const x = this.lift(point);
    const needed = this.cost.map((cost) => Number(cost !== 0));
    for (const row of this.nonlinearRows()) {
      if (activity(row, x) > row.upper - 1e-4 * sizeOf(row, x)) for (const j of row.columns) needed[j] = 1;
    }
    return this.cuts.deepestAt(x).filter(({ term }) => needed[this.firstTerm + term]);
  }

  /**
   * Cuts off a solution of the linear model, if it violates a row by more than `tolerance`, relatively, or understates
   * the objective by more than `objectiveTolerance`. No cut is shallower than `leastDepth`.
   */
  separate(x: Float64Array, tolerance: number, objectiveTolerance: number, leastDepth: number): TermCut[] {
    const { shortfall, needed, firstTerm } = this;
    const cuts = this.cuts.against(x, leastDepth);
    if (cuts.length === 0) return cuts;
    shortfall.fill(0, firstTerm);
    needed.fill(0, firstTerm);
    for (const cut of cuts) shortfall[firstTerm + cut.term] = activity(cut, x) - cut.upper;
    for (let i = 0; i < this.formulation.rows.length; i++) {
      const row = this.rows[i];
      const missing = activity(row, shortfall);
      if (missing > 0) this.markTerms(row, missing + activity(row, x) - row.upper, tolerance * sizeOf(row, x));
    }
    this.markTerms(this.objectiveTerms, activity(this.objectiveTerms, shortfall), objectiveTolerance);
    return cuts.filter(({ term }) => needed[firstTerm + term] && shortfall[firstTerm + term] > leastDepth);
  }

  /** If a row's violation exceeds what is allowed, marks the terms that contribute most to it. */
  private markTerms({ columns, values }: Pick<Row, 'columns' | 'values'>, excess: number, allowed: number): void {
    if (!(excess > allowed)) return;
    const share = (FAIR_SHARE * excess) / columns.length;
    for (let k = 0; k < columns.length; k++)
      if (values[k] * this.shortfall[columns[k]] > share) this.needed[columns[k]] = 1;
  }

  private nonlinearRows(): readonly Row[] {
    return this.rows.slice(0, this.formulation.rows.length);
  }

  /** The model's bounds, and the ranges that they give the forms, rounded inward. */
  private domain(): Box {
    const { box, problem } = this.state;
    const domain = { lower: resized(box.lower, this.firstTerm), upper: resized(box.upper, this.firstTerm) };
    const rows = packRows(this.formRows);
    this.formRows.forEach((_, k) => {
      const j = problem.n + k;
      const [least, most] = [-largestActivity(rows, k, -1, domain, j).low, largestActivity(rows, k, 1, domain, j).low];
      [domain.lower[j], domain.upper[j]] = [Math.min(least, most), Math.max(least, most)];
    });
    return domain;
  }

  private withForms(x: Float64Array): Float64Array {
    const { n, lower, upper } = this.state.problem;
    const extended = new Float64Array(this.firstTerm);
    for (let j = 0; j < n; j++) extended[j] = clamp(x[j], lower[j], upper[j]);
    this.formRows.forEach((row, k) => (extended[n + k] = activity(row, extended)));
    return extended;
  }

  /** Scales up a row whose terms all have small coefficients, which would fall below the LP's feasibility tolerance. */
  private scaledUp({ columns, values, upper }: Row): Row {
    const weight = columns.reduce((most, j, k) => (j < this.firstTerm ? most : Math.max(most, values[k])), 0);
    const factor = weight > 0 && weight < 1 ? 1 / weight : 1;
    return atMost(
      columns,
      values.map((a) => factor * a),
      factor * upper,
    );
  }

  /**
   * Scales each term's column by its coefficient times the number of terms in its row. Errors of the LP's tolerance in
   * all the columns then add up to that tolerance in the row.
   */
  private chooseScales(rows: readonly Row[]): number[] {
    const { objective } = this.formulation;
    const weights = new Float64Array(this.box.lower.length);
    const costs = { columns: [...objective.keys()], values: [...objective.values()].map((a) => a / this.state.unit) };
    for (const { columns, values } of [costs, ...rows]) {
      const count = columns.filter((j) => j >= this.firstTerm).length;
      columns.forEach((j, k) => (weights[j] = Math.max(weights[j], count * values[k])));
    }
    const nearby = this.tangents.near(this.tangents.references.map((site) => this.stepFrom(site)));
    const limits = new Map(nearby.map(({ term, value }) => [term, LARGEST_TERM_NEARBY / Math.abs(value)]));
    return this.tangents.references.map(({ term, value, gradient }) => {
      const size = Math.max(Math.abs(value), normOf(gradient));
      const limit = Math.min(size < Infinity ? LARGEST_TERM / size : 1, limits.get(term) ?? Infinity);
      return Math.min(weights[this.firstTerm + term] || 1, limit);
    });
  }

  /** Each argument takes this share of a step of up to 1, towards its farther bound. */
  private stepFrom({ term, at }: Site, share = 1): Site {
    const { lower, upper } = this.box;
    const moved = this.tangents.argumentsOf[term].map((j, k) =>
      clamp(at[k] + (upper[j] - at[k] >= at[k] - lower[j] ? 1 : -1), lower[j], upper[j]),
    );
    return { term, at: moved.map((end, k) => at[k] + share * (end - at[k])) };
  }

  /**
   * Propagates and probes, with each term bounded by tangents below and its chord above. The chord is valid, as some
   * optimum has t = h(x).
   */
  private tightenRows(): boolean {
    const { state, box, integer, rows } = this;
    if (!state.propagatorOf(packRows(rows), integer).run(box)) return false;
    const ends = this.tangents.references.flatMap((site) => this.gridAround(site, 2));
    const below = this.cuts.at([...ends, ...this.tangents.references], this.reference);
    const lines = [...below, ...this.chords()];
    state.watch?.checkRows(lines, box, 'a line beside a term');
    const tightened = tighten(state, [...rows, ...lines], box, integer);
    if (!tightened) return false;
    copyInto(box, tightened.box);
    this.rows = tightened.rows.slice(0, rows.length);
    this.implications = tightened.implications.filter(({ variable }) => variable < this.firstTerm);
    this.cuts.switches = findSwitches(this.tangents, this.implications, box);
    return true;
  }

  private chords(): Row[] {
    const { lower, upper } = this.box;
    const terms = this.tangents.argumentsOf.flatMap(([j, other], term) =>
      other === undefined && upper[j] - lower[j] < 1e6 && upper[j] > lower[j] ? [{ term, j }] : [],
    );
    const [left, right] = [lower, upper].map((end) =>
      this.tangents.exactlyAt(terms.map(({ term, j }) => ({ term, at: [end[j]] }))),
    );
    return terms.flatMap(({ term, j }, k) => {
      const slope = (this.scales[term] * (right[k].value - left[k].value)) / (upper[j] - lower[j]);
      const heightAt = ({ value, at }: Tangent): number =>
        RoundedSum.of(this.scales[term] * value, -slope * at[0]).high;
      const height = Math.max(heightAt(left[k]), heightAt(right[k]));
      return Math.abs(slope) + Math.abs(height) < 1e7 ? [atMost([this.firstTerm + term, j], [1, -slope], height)] : [];
    });
  }

  /** Evenly spaced sites for a term with one argument, within a few times the reference value where bounds are wide. */
  private gridAround({ term, at }: Site, count: number): Site[] {
    if (at.length !== 1 || count < 2) return [];
    const [j] = this.tangents.argumentsOf[term];
    const reach = (this.box.upper[j] - this.box.lower[j] < Infinity ? 100 : 3) * (1 + Math.abs(at[0]));
    const least = Math.max(this.box.lower[j], at[0] - reach);
    const most = Math.min(this.box.upper[j], at[0] + reach);
    return Array.from({ length: count }, (_, k) => ({ term, at: [least + (k / (count - 1)) * (most - least)] }));
  }
}

/** The largest of a row's terms at x, and at least 1. */
function sizeOf({ columns, values }: Row, x: Float64Array): number {
  return columns.reduce((most, j, k) => Math.max(most, Math.abs(values[k] * x[j])), 1);
}
