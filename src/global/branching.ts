import { encloseAffine, Span } from '../analysis/enclosures.js';
import type { Box } from '../core/problem.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { copyOf, fractionality, INTEGER_NOISE } from '../mip/box.js';
import type { SearchState } from '../mip/state.js';
import type { Pseudocosts } from '../mip/tree/pseudocosts.js';
import type { Branch } from '../mip/tree/relaxation.js';
import { isConvexOn } from './envelopes.js';
import { valueOf, type Lifted, type Term } from './lifted.js';
import { Need } from './needs.js';
import type { Enveloped, EnvelopeRelaxation } from './relaxation.js';
import { IN_TRIAL } from './cut-loop.js';

/** A range is not split if its relative width is below `NARROWEST`, nor a half line that begins beyond `FARTHEST`. */
const NARROWEST = 1e-10;
const FARTHEST = 1e12;
/** A half line is split at most this many times as far from 0 as its end. */
const GROWTH = 10;
/**
 * The branching point moves from the LP's value toward the midpoint by `PULL`, and leaves each side `LEAST_SHARE` of
 * the range.
 */
const PULL = 0.5;
const LEAST_SHARE = 0.1;
/** An error below this share of a term's value is rounding. */
const LEAST_ERROR = 1e-12;
/** The weight of a violation on a term's convex side, which tangents can remove without branching. */
const CONVEX_WEIGHT = 0.01;
/**
 * A term's score is its share of the violations weighted by multipliers, plus this times its share of the relative
 * ones.
 */
const RELATIVE_WEIGHT = 0.1;
/**
 * Reliability branching: a column gets strong branching until it has been branched on so often, within this share of
 * the work.
 */
const RELIABLE = 2;
const TRIAL_SHARE = 0.3;
const MOST_TRIED = 4;

interface Candidate {
  readonly column: number;
  readonly branches: Required<Pick<Branch, 'narrowings' | 'move'>>[];
  readonly score: number;
}

/** Chooses a column of a term that the LP's solution violates, and splits its range. */
export class SpatialBranching {
  /** The unbounded columns that have reached `FARTHEST`. */
  readonly unbounded = new Set<number>();
  private readonly lifted: Lifted;
  private readonly weights: Float64Array;
  private readonly span = new Span();
  private trialWork = 0;

  constructor(
    private readonly state: SearchState,
    private readonly relaxation: EnvelopeRelaxation,
    private readonly rootBox: Box,
  ) {
    this.lifted = relaxation.lifted;
    this.weights = new Float64Array(this.lifted.size);
  }

  /** The columns that are worth splitting, the most promising first. */
  rank({ point, multipliers, box }: Enveloped): number[] {
    const { weights, lifted } = this;
    weights.fill(0);
    if (point && multipliers) this.weighErrors(point.x, multipliers, box!);
    else for (const { left, right } of lifted.terms) for (const j of [left, right]) weights[j] = this.shareOf(j, box!);
    const columns: number[] = [];
    for (let j = 0; j < weights.length; j++) if (weights[j] > 0) columns.push(j);
    return columns.sort((a, b) => weights[b] - weights[a]);
  }

  /** Undefined if no split can help. */
  *split(relaxed: Enveloped, pseudocosts: Pseudocosts): Task<Branch[] | undefined> {
    const { state, relaxation } = this;
    const { box, point, warmStart } = relaxed;
    if (!box) return undefined;
    const forced = point && (this.splitWhole(point.x, box) ?? this.splitZeroProduct(point.x, box));
    if (forced) return forced;
    const ranked = this.rank(relaxed)
      .flatMap((column) => this.candidate(column, point?.x[column] ?? 0, box, pseudocosts) ?? [])
      .sort((a, b) => b.score - a.score);
    if (ranked.length < 2 || !warmStart || relaxed.bound === -Infinity) return ranked[0]?.branches;
    const { mip_branchrule: rule, mip_pseudoinit } = state.settings;
    const needsTrial = ({ column }: Candidate): boolean =>
      rule === 'strong' || (mip_pseudoinit !== 'average' && pseudocosts.experience(column) < RELIABLE);
    const contenders = ranked.slice(0, Math.min(MOST_TRIED, state.settings.mip_strong_candlim));
    const isAffordable = rule === 'strong' || this.trialWork < TRIAL_SHARE * relaxation.work;
    if (rule === 'most_frac' || !isAffordable || !contenders.some(needsTrial)) return ranked[0].branches;
    const before = relaxation.work;
    let best: { branches: Branch[]; score: number } = { branches: ranked[0].branches, score: 0 };
    for (const candidate of contenders) {
      const tried = yield* this.tryBothWays(candidate, relaxed, pseudocosts);
      if (tried.score > best.score) best = tried;
      if (state.stopped || best.score === Infinity) break;
    }
    this.trialWork += relaxation.work - before;
    return best.branches;
  }

  private *tryBothWays(
    { column, branches }: Candidate,
    parent: Enveloped,
    pseudocosts: Pseudocosts,
  ): Task<{ branches: Branch[]; score: number }> {
    const { state } = this;
    const room = state.objective - parent.objective;
    const tried: Branch[] = [];
    const rises: number[] = [];
    for (const branch of branches) {
      const box = copyOf(parent.box!);
      const [{ lower, upper }] = branch.narrowings;
      box.lower[column] = Math.max(box.lower[column], lower);
      box.upper[column] = Math.min(box.upper[column], upper);
      const { bound, objective } = yield* this.relaxation.solveFrom(parent.warmStart, box, IN_TRIAL);
      pseudocosts.record(column, branch.move.shift, objective - parent.objective, room);
      rises.push(clamp(objective - parent.objective || 0, 0, Math.min(room, Number.MAX_VALUE)));
      tried.push({ ...branch, bound });
    }
    const closes = tried.every(({ bound }) => bound! >= state.cutoff);
    const score = closes ? Infinity : combined(rises[0], rises[1]) - state.noise(parent.objective);
    return { branches: rises[0] <= rises[1] ? tried : tried.reverse(), score };
  }

  private weighErrors(x: Float64Array, multipliers: Float64Array, box: Box): void {
    const { weights, rootBox } = this;
    const { needs } = this.relaxation.separation;
    const violated: { term: Term; weighted: number; relative: number }[] = [];
    let [allWeighted, allRelative] = [0, 0];
    for (const term of this.lifted.terms) {
      const { result } = term;
      const error = valueOf(term, x) - x[result];
      const size = Math.abs(error);
      const matters = size < Infinity ? needs[result] & (error > 0 ? Need.Below : Need.Above) : true;
      if (!matters || size <= LEAST_ERROR * Math.abs(x[result])) continue;
      const range = Math.min(rootBox.upper[result] - rootBox.lower[result], 1e3 * (1 + Math.abs(x[result])));
      const weight = term.curve && this.isConvex(term, Math.sign(error), box) ? CONVEX_WEIGHT : 1;
      const relative = weight * (size < range ? size / range : 1);
      const weighted = weight * multipliers[result] * (size < range ? size : range);
      violated.push({ term, weighted, relative });
      allWeighted += weighted;
      allRelative += relative;
    }
    for (const { term, weighted, relative } of violated) {
      const weight = (weighted / allWeighted || 0) + (RELATIVE_WEIGHT * relative) / allRelative;
      const { left, right } = term;
      if (term.curve) {
        weights[left] += weight;
        continue;
      }
      const [p, q] = [this.shareOf(left, box), this.shareOf(right, box)];
      weights[left] += (weight * p) / Math.max(p, q) || 0;
      weights[right] += (weight * q) / Math.max(p, q) || 0;
    }
  }

  private isConvex({ curve, left, scale, shift }: Term, sign: number, { lower, upper }: Box): boolean {
    const { low, high } = encloseAffine(lower[left], upper[left], scale, shift, this.span);
    return isConvexOn(curve!, sign, Math.max(low, curve!.domain[0]), Math.min(high, curve!.domain[1]));
  }

  /**
   * The share of its root range that the column still has. A half line counts for more than 1, the more so the nearer
   * to 0 it begins.
   */
  private shareOf(j: number, { lower, upper }: Box): number {
    const width = upper[j] - lower[j];
    const near = Math.max(0, lower[j], -upper[j]);
    if (width === Infinity) return 1 + 1 / (1 + Math.log1p(near));
    const atRoot = this.rootBox.upper[j] - this.rootBox.lower[j];
    return width / (atRoot < Infinity ? atRoot : 1 + width + near) || 0;
  }

  private candidate(column: number, value: number, box: Box, pseudocosts: Pseudocosts): Candidate | undefined {
    const [low, high] = [box.lower[column], box.upper[column]];
    const isWhole = this.lifted.integer[column] === 1;
    const point = this.branchingPoint(column, clamp(value, low, high), low, high);
    if (point === undefined) return undefined;
    const last = isWhole ? clamp(Math.floor(point), low, high - 1) : point;
    const share = Math.min(1, this.shareOf(column, box));
    const below = clamp((last - low) / (high - low) || 0.5, LEAST_SHARE, 1 - LEAST_SHARE);
    // Pseudo-costs of integer columns are shared with the tree, which measures them in unit steps.
    const [down, up] = isWhole ? [-1, 1] : [-share * (1 - below), share * below];
    const branches = [
      { narrowings: [{ variable: column, lower: -Infinity, upper: last }], move: { variable: column, shift: down } },
      {
        narrowings: [{ variable: column, lower: last + Number(isWhole), upper: Infinity }],
        move: { variable: column, shift: up },
      },
    ];
    const learnt = combined(pseudocosts.estimate(column, down), pseudocosts.estimate(column, up));
    const isTrusted = this.state.settings.mip_branchrule !== 'most_frac';
    const score = this.weights[column] * (isTrusted ? learnt + this.state.noise(0) * share : 1);
    return { column, branches: value <= last ? branches : branches.reverse(), score };
  }

  /** Where to split a range. Zero comes first, as poles and most changes of curvature are there. */
  private branchingPoint(column: number, value: number, low: number, high: number): number | undefined {
    const size = Math.max(-low, high);
    if (this.lifted.integer[column] && high - low <= GROWTH) return low < high ? Math.min(value, high - 1) : undefined;
    if (high - low <= NARROWEST * Math.max(size < Infinity ? size : 0, NARROWEST * this.relaxation.units[column]))
      return undefined;
    const near = Math.max(0, low, -high);
    const far = GROWTH * (near + this.relaxation.units[column]);
    if (size <= GROWTH ** 3 * far) {
      const point = value + PULL * (low / 2 + high / 2 - value);
      const margin = LEAST_SHARE * (high - low);
      return low < -margin && high > margin && Math.abs(point) < margin ? 0 : clamp(point, low + margin, high - margin);
    }
    if (low < 0 && high > 0) return 0;
    if (size === Infinity && near > FARTHEST) return void this.unbounded.add(column);
    return (high > 0 ? 1 : -1) * (size < Infinity ? Math.sqrt(far * size) : far);
  }

  /**
   * Branches on a fractional auxiliary integer, such as the result of a floor. The tree branches only on the model's
   * own.
   */
  private splitWhole(x: Float64Array, box: Box): Branch[] | undefined {
    const { lifted } = this;
    for (let variable = lifted.n; variable < lifted.size; variable++) {
      const term = lifted.termOf[variable];
      const isStep = term ? term.curve?.treads !== undefined : lifted.integer[variable] && !lifted.sumOf[variable];
      if (!isStep || box.lower[variable] === box.upper[variable]) continue;
      const exact = term ? valueOf(term, x) : x[variable];
      if (fractionality(x[variable]) <= INTEGER_NOISE && Math.abs(exact - x[variable]) < 0.5) continue;
      const last = clamp(Math.floor((x[variable] + exact) / 2), box.lower[variable], box.upper[variable] - 1);
      if (!(Math.abs(last) < FARTHEST)) continue;
      return [
        { narrowings: [{ variable, lower: -Infinity, upper: last }] },
        { narrowings: [{ variable, lower: last + 1, upper: Infinity }] },
      ];
    }
    return undefined;
  }

  /** Branches on the most violated complementarity a·b = 0: either a = 0 or b = 0. */
  private splitZeroProduct(x: Float64Array, { lower, upper }: Box): Branch[] | undefined {
    let worst: Term | undefined;
    let most = INTEGER_NOISE ** 2;
    for (const term of this.lifted.terms) {
      const { result, left, right } = term;
      if (term.curve || term.isQuotient || lower[result] !== 0 || upper[result] !== 0) continue;
      if (Math.abs(x[left] * x[right]) > most) [worst, most] = [term, Math.abs(x[left] * x[right])];
    }
    return worst && [worst.left, worst.right].map((variable) => ({ narrowings: [{ variable, lower: 0, upper: 0 }] }));
  }
}

/** The score of a branching: mostly the smaller rise, which decides the tree's depth, and a little of the larger. */
function combined(first: number, second: number): number {
  return 0.85 * Math.min(first, second) + 0.15 * Math.max(first, second);
}
