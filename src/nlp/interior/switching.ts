import type { Settings } from '../../options/settings.js';
import type { Phase } from './phase.js';

/** How many feeble steps each `bar_switchrule` puts up with, and the progress below which a step is feeble. */
const RULES = {
  never: { patience: Infinity, feeble: 0 },
  level1: { patience: 10, feeble: 0.01 },
  level2: { patience: 3, feeble: 0.1 },
};
/** Multipliers that reach this `dualScale`, with such a violation and so little progress, show an inconsistent model. */
const EXPLODED = { dualScale: 1e5, violation: 1e-4, progress: 0.5 };
/** Feeble steps are forgotten once the violation has fallen to this share. */
const GAINED = 0.9;

/** Watches the optimality phase for steps that get nowhere towards feasibility. */
export class Switching {
  readonly allowed: boolean;
  private readonly rule: { patience: number; feeble: number };
  private feebleSteps = 0;
  private reference = Infinity;

  constructor(rule: Settings['bar_switchrule']) {
    this.rule = RULES[rule === 'auto' ? 'level1' : rule];
    this.allowed = rule !== 'never';
  }

  reset(): void {
    this.feebleSteps = 0;
    this.reference = Infinity;
  }

  /** Takes note of a step; true when it is time for the feasibility phase. */
  isJammed({ state, record }: Phase, feasible: boolean): boolean {
    const { patience, feeble } = this.rule;
    const { infeasibility } = state.current;
    const progress = record.linearProgress;
    const hasExploded = state.dualScale > EXPLODED.dualScale && state.primalError > EXPLODED.violation;
    if (this.allowed && !feasible && hasExploded && progress < EXPLODED.progress) return true;
    if (feasible || infeasibility < GAINED * this.reference) {
      this.feebleSteps = 0;
      this.reference = infeasibility;
    } else if (progress < feeble && this.feebleSteps++ === 0) this.reference = infeasibility;
    return this.feebleSteps >= patience;
  }
}
