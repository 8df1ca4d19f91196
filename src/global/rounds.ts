import type { Box } from '../core/problem.js';
import type { LocalCut } from './cuts.js';
import type { Family, Separation } from './separation.js';

/** How long a solve goes on cutting. Gains are shares of the gap. */
export interface Thoroughness {
  readonly rounds: number;
  /** A kind of cut is given up after so many rounds in a row that gain too little. */
  readonly patience: number;
  readonly leastGain: number;
  readonly leastJointGain: number;
  /** Which families of joint cuts get a turn. */
  readonly families: 'all' | 'due' | 'none';
}

export const AT_ROOT: Thoroughness = {
  rounds: 80,
  patience: 3,
  leastGain: 2e-3,
  leastJointGain: 2e-3,
  families: 'all',
};
export const IN_TREE: Thoroughness = { rounds: 12, patience: 1, leastGain: 0.1, leastJointGain: 0.03, families: 'due' };
export const IN_TRIAL: Thoroughness = { ...IN_TREE, rounds: 2, families: 'none' };

/** The rounds of cuts at one node: envelopes until they stall, and then each family with them for as long as it gains. */
export class Rounds {
  private count = 0;
  private idle = 0;
  /** The place of the family whose turn it is, or −1 while the envelopes are alone. */
  private turn = -1;

  constructor(
    private readonly separation: Separation,
    private readonly thoroughness: Thoroughness,
  ) {}

  /** Takes what the last round has gained. */
  credit(gain: number): void {
    const { leastGain, leastJointGain, families } = this.thoroughness;
    const family: Family | undefined = this.separation.families[this.turn];
    const hasGained = gain > (family ? leastJointGain : leastGain);
    this.idle = hasGained ? 0 : this.idle + 1;
    if (families === 'due') family?.record(hasGained);
  }

  /** None if the node is done. */
  next(gain: number, x: Float64Array, box: Box, units: Float64Array): LocalCut[] {
    const { separation, thoroughness } = this;
    const { families } = separation;
    this.credit(gain);
    if (++this.count >= thoroughness.rounds) return [];
    const goesOn = this.idle < thoroughness.patience;
    if (this.turn < 0 && goesOn) {
      const envelopes = separation.envelopesAt(x, box, units);
      if (envelopes.length > 0) return envelopes;
    }
    if (thoroughness.families === 'none') return [];
    for (let stays = goesOn && this.turn >= 0; stays || ++this.turn < families.length; stays = false) {
      const family = families[this.turn];
      if (!stays && thoroughness.families === 'due' && !family.isDue()) continue;
      const cuts = separation.jointCutsAt(family, x, box, units);
      if (!stays) this.idle = 0;
      if (cuts.length > 0) return [...cuts, ...separation.envelopesAt(x, box, units)];
      if (!stays && thoroughness.families === 'due') family.record(false);
    }
    return [];
  }
}
