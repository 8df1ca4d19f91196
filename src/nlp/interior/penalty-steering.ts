import { normInf } from '../../core/vector.js';
import type { KktErrors } from '../../verdict/kkt-errors.js';
import { placeElastics } from './initial-point.js';
import type { Phase } from './phase.js';

export const FIRST_PENALTY = 1000;
const LARGEST_PENALTY = 1e12;

/**
 * Under `bar_penaltycons=all`, raises the penalty once a multiplier has reached it, which means that a constraint is
 * being given up. False if it is as high as it goes.
 */
export function steerPenalty(phase: Phase, errors: KktErrors): boolean {
  const { model, state } = phase;
  const { current } = state;
  if (normInf(current.iterate.lambda) < 0.9 * model.penalty) return true;
  const settled = state.error(state.mu) <= Math.max(100 * state.mu, 1e-3 * model.penalty);
  const runningAway = errors.feasibility >= 1e6 * errors.feasibilityTolerance;
  if (!settled && !runningAway) return true;
  if (model.penalty >= LARGEST_PENALTY) return false;
  model.penalty *= 10;
  state.mu = Math.max(state.mu, 1e-4);
  placeElastics(state);
  current.measureGaps();
  for (let k = 0; k < model.boundCount; k++) {
    if (model.index[k] >= model.elasticStart) current.z[k] = state.mu / current.gap[k];
  }
  phase.begin();
  return true;
}
