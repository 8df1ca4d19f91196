import { normInf } from '../../core/vector.js';
import type { KktErrors } from '../../verdict/kkt-errors.js';
import { placeElastics } from './initial-point.js';
import type { Phase } from './phase.js';

/** Above the multipliers of most scaled problems; the largest leaves the objective four digits. */
export const FIRST_PENALTY = 1000;
const LARGEST_PENALTY = 1e12;
/** A multiplier has reached the penalty at this share of it. Then the penalty grows, and μ is at least this. */
const RAISE = { reached: 0.9, factor: 10, mu: 1e-4 };
/** It waits until the error is within this many μ or this share of the penalty, unless so many tolerances are violated. */
const WAIT = { mu: 100, share: 1e-3, runaway: 1e6 };

/**
 * Under `bar_penaltycons=all`, raises the penalty once a multiplier has reached it, which means that a constraint is
 * being given up. False if it is as high as it goes.
 */
export function steerPenalty(phase: Phase, errors: KktErrors): boolean {
  const { model, state } = phase;
  const { current } = state;
  if (normInf(current.iterate.lambda) < RAISE.reached * model.penalty) return true;
  const settled = state.error(state.mu) <= Math.max(WAIT.mu * state.mu, WAIT.share * model.penalty);
  const runningAway = errors.feasibility >= WAIT.runaway * errors.feasibilityTolerance;
  if (!settled && !runningAway) return true;
  if (model.penalty >= LARGEST_PENALTY) return false;
  model.penalty *= RAISE.factor;
  state.mu = Math.max(state.mu, RAISE.mu);
  placeElastics(state);
  current.measureGaps();
  for (let k = 0; k < model.boundCount; k++) {
    if (model.index[k] >= model.elasticStart) current.z[k] = state.mu / current.gap[k];
  }
  phase.begin();
  return true;
}
