import { allRowsLinear, type Problem } from '../../core/problem.js';
import type { Settings } from '../../options/settings.js';
import type { BarrierState } from './state.js';

/** What the last step did. */
export interface StepRecord {
  kind: 'direct' | 'cg';
  /** ‖Δx‖₂ */
  norm: number;
  /** The share of the infeasibility that the step removes from the linearised equations. */
  linearProgress: number;
  trustRadius: number;
}

/** ‖v‖₂ over the part that belongs to x. @compiled if resident(v) */
export function headNorm(v: Float64Array, n: number): number {
  let sum = 0;
  for (let j = 0; j < n; j++) sum += v[j] * v[j];
  return Math.sqrt(sum);
}

/** Returns the `soc` control's test of whether to correct a rejected trial point, the first of its step or not. */
export function correctionRule(problem: Problem, settings: Settings): (state: BarrierState, first: boolean) => boolean {
  if (settings.soc === 'no' || allRowsLinear(problem)) return () => false;
  if (settings.soc === 'yes') return () => true;
  return (state, first) => first && state.trial.infeasibility >= state.current.infeasibility;
}
