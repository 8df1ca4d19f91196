import type { Box, Point } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import type { Propagator } from '../../safe/propagator.js';
import { copyInto, copyOf, fractionality } from '../box.js';
import type { SearchState } from '../state.js';
import type { Pseudocosts } from './pseudocosts.js';
import { EMPTY, type Relaxation, type Relaxed } from './relaxation.js';

/** A variable to branch on, and what is known of the bounds of the children below and above its value. */
interface Choice {
  readonly variable: number;
  readonly bounds: readonly [down: number, up: number];
  readonly score: number;
}

/** A node whose relaxation is solved. */
interface Parent {
  readonly box: Box;
  readonly depth: number;
  readonly objective: number;
  readonly point: Point;
}

/**
 * Under `auto`, LP trials go on until a variable has been branched on this often each way (Achterberg, Koch and Martin
 * 2005), for as long as they take no more than this share of the effort.
 */
const RELIABLE = 4;
const TRIAL_SHARE = 0.4;
const UNKNOWN = [-Infinity, -Infinity] as const;

/** Picks the variable to branch on by `mip_branchrule`, among the candidates of the highest priority. */
export class Branching {
  private readonly trialBox: Box;
  private trialEffort = 0;

  constructor(
    private readonly state: SearchState,
    private readonly relaxation: Relaxation,
    private readonly propagator: Propagator,
    box: Box,
    private readonly priority: Int32Array | undefined,
    private readonly pseudocosts: Pseudocosts,
  ) {
    this.trialBox = copyOf(box);
  }

  *choose(fractional: readonly number[], parent: Parent): Task<Choice> {
    const { mip_branchrule: rule, mip_strong_level, mip_strong_candlim } = this.state.settings;
    const ranked = this.mostUrgent(fractional)
      .map((variable) => ({ variable, bounds: UNKNOWN, score: this.estimatedScore(variable, parent) }))
      .sort((a, b) => b.score - a.score);
    if (rule === 'most_frac' || parent.depth >= mip_strong_level || ranked.length === 1) return ranked[0];
    const toTry = ranked.filter(({ variable }) => this.needsTrial(variable)).slice(0, mip_strong_candlim);
    let best: Choice | undefined = ranked.find(({ variable }) => !this.needsTrial(variable));
    for (const { variable } of toTry) {
      if (this.state.stopped) break;
      const choice = yield* this.tryBothWays(variable, parent);
      if (Math.max(...choice.bounds) >= this.state.cutoff) return choice;
      if (!best || choice.score > best.score) best = choice;
    }
    return best ?? ranked[0];
  }

  mostUrgent(variables: readonly number[]): readonly number[] {
    const { priority } = this;
    if (!priority) return variables;
    const highest = variables.reduce((most, j) => Math.max(most, priority[j]), -Infinity);
    return variables.filter((j) => priority[j] === highest);
  }

  private needsTrial(variable: number): boolean {
    const { mip_branchrule, mip_pseudoinit } = this.state.settings;
    if (mip_branchrule === 'strong') return true;
    if (mip_pseudoinit === 'average') return false;
    const experience = this.pseudocosts.experience(variable);
    const isCheap = this.relaxation.tableau !== undefined && this.trialEffort < TRIAL_SHARE * this.state.effort;
    return experience < (mip_branchrule === 'auto' && isCheap ? RELIABLE : 1);
  }

  private estimatedScore(variable: number, { point, objective }: Parent): number {
    const value = point.x[variable];
    if (this.state.settings.mip_branchrule === 'most_frac') return fractionality(value);
    const down = this.pseudocosts.estimate(variable, Math.floor(value) - value);
    const up = this.pseudocosts.estimate(variable, Math.ceil(value) - value);
    return productScore(down, up, this.state.sizeOf(objective));
  }

  private *tryBothWays(variable: number, parent: Parent): Task<Choice> {
    const value = parent.point.x[variable];
    const bounds: [number, number] = [-Infinity, -Infinity];
    const rises = [0, 0];
    const { effort, objective: incumbent } = this.state;
    for (const side of [0, 1]) {
      const shift = Math.floor(value) + side - value;
      const { bound, objective } = yield* this.tryChild(variable, side, parent);
      this.pseudocosts.record(variable, shift, objective - parent.objective, incumbent - parent.objective);
      rises[side] = Number.isNaN(objective) ? this.pseudocosts.estimate(variable, shift) : objective - parent.objective;
      // In a nonconvex model a local solve gives no valid bound.
      if (this.state.convex) bounds[side] = bound;
    }
    this.trialEffort += this.state.effort - effort;
    return { variable, bounds, score: productScore(rises[0], rises[1], this.state.sizeOf(parent.objective)) };
  }

  private *tryChild(variable: number, side: number, { box, point }: Parent): Task<Relaxed> {
    const { trialBox } = this;
    copyInto(trialBox, box);
    (side === 0 ? trialBox.upper : trialBox.lower)[variable] = Math.floor(point.x[variable]) + side;
    if (!this.propagator.run(trialBox, [variable])) return EMPTY;
    return yield* this.relaxation.trial(trialBox, point, this.state.settings.mip_strong_maxit);
  }
}

/** Favours a variable that raises both children (Achterberg 2007). */
function productScore(down: number, up: number, size: number): number {
  const least = 1e-6 * size;
  return Math.min(Math.max(down, least), 1e100) * Math.min(Math.max(up, least), 1e100);
}
