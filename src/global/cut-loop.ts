import type { Box } from '../core/problem.js';
import type { LocalCut } from './cuts.js';
import type { Family, Separation } from './separation.js';

/** The limits on the rounds of cuts at one node. Gains are rises of the bound, as shares of the gap. */
export interface CutLimits {
  readonly rounds: number;
  /** A kind of cut is given up after so many rounds in a row that gain too little. */
  readonly patience: number;
  readonly leastGain: number;
  readonly leastJointGain: number;
  /** Which families of cuts on several terms are separated. */
  readonly families: 'all' | 'due' | 'none';
}

export const AT_ROOT: CutLimits = {
  rounds: 80,
  patience: 3,
  leastGain: 2e-3,
  leastJointGain: 2e-3,
  families: 'all',
};
export const IN_TREE: CutLimits = { rounds: 12, patience: 1, leastGain: 0.1, leastJointGain: 0.03, families: 'due' };
export const IN_TRIAL: CutLimits = { ...IN_TREE, rounds: 2, families: 'none' };

/**
 * The cutting loop of one node: envelopes until they stall, and then each other family, with envelopes, for as long as
 * it gains.
 */
export class CutLoop {
  private count = 0;
  private idle = 0;
  /** The place of the family whose turn it is, or −1 while the envelopes are alone. */
  private turn = -1;

  constructor(
    private readonly separation: Separation,
    private readonly limits: CutLimits,
  ) {}

  /** Takes what the last round has gained. */
  credit(gain: number): void {
    const { leastGain, leastJointGain, families } = this.limits;
    const family: Family | undefined = this.separation.families[this.turn];
    const hasGained = gain > (family ? leastJointGain : leastGain);
    this.idle = hasGained ? 0 : this.idle + 1;
    if (families === 'due') family?.record(hasGained);
  }

  /** The cuts for the next round, or none if the node is done. */
  next(gain: number, x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const { separation, limits } = this;
    const { families } = separation;
    this.credit(gain);
    if (++this.count >= limits.rounds) return [];
    const goesOn = this.idle < limits.patience;
    if (this.turn < 0 && goesOn) {
      const envelopes = separation.envelopesAt(x, box, units);
      if (envelopes.length > 0) return envelopes;
    }
    if (limits.families === 'none') return [];
    for (let stays = goesOn && this.turn >= 0; stays || ++this.turn < families.length; stays = false) {
      const family = families[this.turn];
      if (!stays && limits.families === 'due' && !family.isDue()) continue;
      const cuts = separation.jointCutsAt(family, x, box, units);
      if (!stays) this.idle = 0;
      if (cuts.length > 0) return [...cuts, ...separation.envelopesAt(x, box, units)];
      if (!stays && limits.families === 'due') family.record(false);
    }
    return [];
  }
}
