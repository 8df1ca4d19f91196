import { tailNorm } from '../../core/cones.js';
import { addScaled, clamp } from '../../core/vector.js';
import type { CondensedSystem } from './condensed-system.js';
import type { BarrierState } from './state.js';

/** A variable without bounds has this weight in the least squares, where the others have 1. */
const FREE_WEIGHT = 1e-6;
/** The least gap and the least multiplier become a unit, or this share of their mean if that is more (Goulart and Chen 2024). */
const MARGIN = { least: 1, share: 0.1 };
/** For dependent rows. */
const REGULARIZATION = 1e-8;

/**
 * Mehrotra's (1992) start for a convex cone program, whose optimum does not depend on the user's: the least gaps that meet
 * the equations, and the least multipliers that meet the dual's, each then shifted inside.
 */
export function placeConicStart(state: BarrierState, system: CondensedSystem): void {
  const { current, trial } = state;
  const { iterate } = current;
  const { kkt } = system;
  current.measure();
  state.measure();
  weigh(state, system.diagonal, trial.w);
  kkt.coneBlocks!.setIdentity();
  system.assemble(iterate.jacobian);
  if (kkt.factorize(0, REGULARIZATION) !== 'correct') return;
  system.solve(trial.w, current.residual, trial.w, iterate.lambda, false);
  addScaled(current.w, 1, trial.w);
  system.solve(state.gradient, trial.residual.fill(0), trial.w, iterate.lambda, false);
  shiftInside(state, trial.w);
  current.cones!.pushInside(0, 0);
  current.measureGaps();
  iterate.evaluate();
}

/** The gradient of half the sum of the squared gaps, and its Hessian but for the cones' blocks. @compiled if resident(weights) */
function weigh(state: BarrierState, weights: Float64Array, gradient: Float64Array): void {
  const { boundCount, index, sign } = state.model;
  const { gap, iterate } = state.current;
  const { isMember } = state.current.cones!.cones;
  for (let j = 0; j < weights.length; j++) weights[j] = FREE_WEIGHT;
  gradient.fill(0);
  for (let j = 0; j < isMember.length; j++) if (isMember[j]) gradient[j] = iterate.x[j];
  for (let k = 0; k < boundCount; k++) {
    weights[index[k]] += 1;
    gradient[index[k]] += sign[k] * gap[k];
  }
}

/** `dual` is the negative of the reduced costs. @compiled if resident(dual) */
function shiftInside(state: BarrierState, dual: Float64Array): void {
  const { boundCount, index, sign, bound, lower, upper, pairCount } = state.model;
  const { w, z } = state.current;
  const { cones, y } = state.current.cones!;
  for (let j = 0; j < y.length; j++) y[j] = cones.isMember[j] ? -dual[j] : 0;
  let leastGap = Infinity;
  let leastZ = Infinity;
  let gaps = 0;
  let multipliers = 0;
  const note = (gap: number, multiplier: number): void => {
    leastGap = Math.min(leastGap, gap);
    leastZ = Math.min(leastZ, multiplier);
    gaps += Math.max(0, gap);
    multipliers += Math.max(0, multiplier);
  };
  for (let k = 0; k < boundCount; k++) {
    z[k] = -sign[k] * dual[index[k]];
    note(sign[k] * (w[index[k]] - bound[k]), z[k]);
  }
  for (let c = 0; c < cones.head.length; c++)
    note(w[cones.head[c]] - tailNorm(cones, c, w), y[cones.head[c]] - tailNorm(cones, c, y));
  const primalShift = Math.max(0, Math.max(MARGIN.least, (MARGIN.share * gaps) / pairCount) - leastGap);
  const dualShift = Math.max(0, Math.max(MARGIN.least, (MARGIN.share * multipliers) / pairCount) - leastZ);
  for (let k = 0; k < boundCount; k++) {
    const j = index[k];
    const margin = Math.min(primalShift, (upper[j] - lower[j]) / 2);
    if (upper[j] - lower[j] < Infinity) w[j] = clamp(w[j], lower[j] + margin, upper[j] - margin);
    else w[j] += sign[k] * primalShift;
    z[k] += dualShift;
  }
  for (let c = 0; c < cones.head.length; c++) {
    w[cones.head[c]] += primalShift;
    y[cones.head[c]] += dualShift;
  }
}
