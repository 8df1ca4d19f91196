import type { Start } from '../../core/problem.js';
import { addScaled, clamp, dot, normInf, scale, violation } from '../../core/vector.js';
import type { Settings } from '../../options/settings.js';
import { CONTROLS } from '../../options/table.js';
import { magnitudeOf } from '../../verdict/sizes.js';
import { findDefinedStart } from '../defined-start.js';
import { CondensedSystem } from './condensed-system.js';
import type { BarrierState } from './state.js';

/** How far a cold start is moved inside its bounds, relatively, and how far one that should be left alone. */
const PUSH = 0.01;
const NUDGE = 1e-8;
/** A cone's head starts a unit inside, since near the tip the whole cone would be near the boundary. */
const CONE_PUSH = 1;
/** A far bound must not inflate the first mean gap·z, from which μ is taken. */
const LARGEST_PRODUCT = 100;
/** The first bound multipliers add up to at most so many times the objective's gradient, in the 1-norm, but are cut by no more than this. */
const BARRIER_WEIGHT = { most: 100, least: 1e-3 };
/** Least-squares multipliers above this come from a nearly dependent Jacobian, and 0 serves better. */
const LARGEST_ESTIMATE = 1e3;
/** Lets the least squares be solved where rows are dependent. */
const REGULARIZATION = 1e-8;
/** A warm μ is this share of the old solution's error, within limits; gap·z may be above it by the last factor. */
const WARM = { share: 0.01, least: 1e-9, most: 0.01, spread: 1e3 };

/** The nearest value that is `push` inside the bounds, relative to their size and to their distance. */
export function pushInside(value: number, lower: number, upper: number, push = PUSH): number {
  const margin = (bound: number): number => push * Math.min(Math.max(1, Math.abs(bound)), upper - lower);
  return clamp(
    value,
    lower > -Infinity ? lower + margin(lower) : lower,
    upper < Infinity ? upper - margin(upper) : upper,
  );
}

/**
 * Sets and evaluates the state's first point, and its μ. False if the functions are undefined there and nearby.
 * `paused` says that the start is an iterate of this solve.
 */
export function placeStart(state: BarrierState, start: Start, settings: Settings, paused: boolean): boolean {
  const { current } = state;
  const warm = start.z !== undefined && settings.bar_initpt !== 'yes';
  const leftAlone = warm || settings.bar_initpt === 'no';
  const push = leftAlone ? NUDGE : PUSH;
  state.warm = warm;
  state.staysFeasible = false;
  placeVariables(state, start.x, push);
  current.cones?.pushInside(leftAlone ? NUDGE : CONE_PUSH, push);
  if (!findDefinedStart(current.iterate)) return false;
  placeRows(state, start, push);

  state.mu = settings.bar_initmu;
  if (warm && start.z) state.mu = warmParameter(state, start.x, start.z, settings);
  placeElastics(state);
  current.measureGaps();
  // The adaptive rules take μ from gap·z, so a first μ that the user chose has to be put there.
  const centered = !leftAlone && settings.bar_initmu !== CONTROLS.bar_initmu.default;
  placeBoundMultipliers(state, start, centered, leftAlone);
  if (warm) current.cones?.takeMultipliers(start.z!);
  else current.cones?.center(1, 1);
  if (!leftAlone && !centered && state.model.form === 'exact') lightenBarrier(state);
  if (warm && paused) keepParameter(state);
  return !warm || settings.bar_initpt === 'no' || recenter(state);
}

/** @compiled if resident(state.dual) */
function placeVariables(state: BarrierState, x: Float64Array, push: number): void {
  const { lower, upper, problem } = state.model;
  for (let j = 0; j < problem.n; j++) {
    // A start that is inside its bounds is moved by a share of its own size at most.
    const own = x[j] > lower[j] && x[j] < upper[j] ? Math.min(1, magnitudeOf(problem, x, j) || 1) : 1;
    state.current.w[j] = pushInside(x[j], lower[j], upper[j], push * own);
  }
}

/** @compiled if resident(state.dual) */
function placeRows(state: BarrierState, start: Start, push: number): void {
  const { lower, upper, dropped, problem } = state.model;
  const { w, iterate } = state.current;
  for (let i = 0, j = problem.n; i < problem.m; i++, j++) {
    w[j] = pushInside(iterate.constraints[i], lower[j], upper[j], push);
    iterate.lambda[i] = dropped[i] ? 0 : (start.lambda?.[i] ?? 0);
  }
}

/** @compiled if resident(state.dual) */
function placeBoundMultipliers(state: BarrierState, start: Start, centered: boolean, leftAlone: boolean): void {
  const { boundCount, index, sign, problem } = state.model;
  const { n, m } = problem;
  const { gap, z } = state.current;
  for (let k = 0; k < boundCount; k++) {
    const j = index[k];
    if (j >= n + m || centered) z[k] = state.mu / gap[k];
    else if (leftAlone && j < n && start.z) z[k] = Math.max(NUDGE, -sign[k] * start.z[j]);
    else if (leftAlone && j >= n && start.lambda) z[k] = Math.max(NUDGE, -sign[k] * start.lambda[j - n]);
    else z[k] = Math.min(1, LARGEST_PRODUCT / gap[k]);
  }
}

/** Thousands of multipliers of 1 would drown an objective of one variable, as a trajectory's final height is. */
function lightenBarrier(state: BarrierState): void {
  const { z, iterate, cones } = state.current;
  const gradientNorm = iterate.gradient.reduce((sum, partial) => sum + Math.abs(partial), 0);
  const factor = Math.max(BARRIER_WEIGHT.least, (BARRIER_WEIGHT.most * gradientNorm) / state.model.pairCount);
  if (gradientNorm === 0 || factor >= 1) return;
  scale(z, factor);
  if (cones) scale(cones.y, factor);
  state.mu *= factor;
}

/** Gives the elastic variables the values that satisfy their rows and minimise their barrier terms. */
export function placeElastics({ model, current, mu }: BarrierState): void {
  if (model.form === 'exact') return;
  const { n, m } = model.problem;
  const { w } = current;
  const unit = mu / model.penalty;
  w.fill(0, n + m);
  for (let i = 0; i < m; i++) {
    if (model.fixed[n + m + i]) continue;
    const residual = current.iterate.constraints[i] - w[n + i];
    if (model.form === 'feasibility') w[n + m + i] = residual;
    else {
      const smaller = (unit + (unit * unit) / (Math.hypot(residual, unit) + Math.abs(residual))) / 2;
      w[n + m + i] = smaller + Math.max(0, residual);
      w[n + 2 * m + i] = smaller + Math.max(0, -residual);
    }
  }
}

/** A warm start's μ follows how far the old solution is from solving the new problem. */
function warmParameter(state: BarrierState, x: Float64Array, z: Float64Array, settings: Settings): number {
  if (settings.bar_initmu !== CONTROLS.bar_initmu.default) return settings.bar_initmu;
  const { n, m, lower, upper, rowLower, rowUpper } = state.model.problem;
  const { iterate } = state.current;
  iterate.lagrangianGradient(state.dual);
  let error = 0;
  for (let j = 0; j < n; j++) {
    error = Math.max(error, violation(x[j], lower[j], upper[j]));
    if (lower[j] < upper[j]) error = Math.max(error, Math.abs(state.dual[j] + z[j]));
  }
  for (let i = 0; i < m; i++) error = Math.max(error, violation(iterate.constraints[i], rowLower[i], rowUpper[i]));
  return clamp(WARM.share * error, WARM.least, WARM.most);
}

/** A μ above the iterate's own would push it from its bounds, and undo the steps that led there. */
function keepParameter(state: BarrierState): void {
  const { boundCount, pairCount } = state.model;
  const { gap, z, cones } = state.current;
  const mean = (dot(gap.subarray(0, boundCount), z) + (cones ? dot(cones.x, cones.y) : 0)) / pairCount;
  if (mean < state.mu) state.mu = Math.max(WARM.least, mean);
}

/** Raises the smaller of each gap and its multiplier until their product is μ, which keeps the guessed active set. */
function recenter(state: BarrierState): boolean {
  const { model, current, mu } = state;
  const { boundCount, index, sign, bound, lower, upper } = model;
  const { w, gap, z } = current;
  const root = Math.sqrt(mu);
  for (let k = 0; k < boundCount; k++) {
    const j = index[k];
    const wanted = Math.min(mu / Math.max(z[k], root), (upper[j] - lower[j]) / 4);
    if (gap[k] < wanted) w[j] = bound[k] + sign[k] * wanted;
  }
  current.cones?.recenter(mu);
  if (!findDefinedStart(current.iterate)) return false;
  current.measureGaps();
  for (let k = 0; k < boundCount; k++) z[k] = clamp(z[k], mu / gap[k], (WARM.spread * mu) / gap[k]);
  return true;
}

/** Sets λ to the least-squares solution of the stationarity conditions. */
export function estimateMultipliers(state: BarrierState, system: CondensedSystem): void {
  const { kkt } = system;
  const { current, trial } = state;
  const { lambda, jacobian } = current.iterate;
  lambda.fill(0);
  current.measure();
  state.measure();
  system.diagonal.fill(1);
  system.assemble(jacobian, false);
  if (kkt.factorize() !== 'correct' && kkt.factorize(0, REGULARIZATION) !== 'correct') return;
  // The trial point is free to work in, and λ = 0 serves as the residual.
  gradientWithBounds(state, trial.w);
  if (current.cones) addScaled(trial.iterate.x, -1, current.cones.y);
  system.solve(trial.w, lambda, trial.w, lambda, false);
  if (!(normInf(lambda) <= LARGEST_ESTIMATE)) lambda.fill(0);
}

/** @compiled if resident(out) */
function gradientWithBounds(state: BarrierState, out: Float64Array): void {
  const { boundCount, index, sign } = state.model;
  out.set(state.gradient);
  for (let k = 0; k < boundCount; k++) out[index[k]] -= sign[k] * state.current.z[k];
}
