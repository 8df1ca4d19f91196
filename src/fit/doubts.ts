// The gradient vanishes on a plateau, and far out in a valley, as it does at a minimum. These tell them apart.
import { isCutShort } from '../core/monitor.js';
import { randomAt } from '../core/random.js';
import { clamp } from '../core/vector.js';
import { SparseQr } from '../linalg/qr/sparse-qr.js';
import { Linearization } from '../nlp/least-squares/linearization.js';
import { offPlateau, type Terrain } from '../transform/plateau.js';
import type { Descent } from './descent.js';
import { Refit } from './refit.js';
import type { Uncertainty } from './uncertainty.js';
import { DEFAULT_START, type Unknowns } from './unknowns.js';

/** A change is lost in rounding if it is less than this many rounding errors. */
export const ROUNDING_MARGIN = 1e3;
/** Parameters start at 1 by default, whatever their units, so one without an effect is tried this many powers of ten away. */
const DECADES = 12;
/**
 * A parameter is loose if the linear model lets it move by the first share of its size at no cost. It matters if halving
 * it alone raises the cost by the second share. Then it is held further out by the third. So many are tried.
 */
const VALLEY = { loose: 0.1, matters: 1e-4, move: 0.01, tried: 4 };
/** So many parameters are each moved alone, by this factor, to see if the rank rises. */
const ALONE = { tried: 8, factor: 4 };
/** A rise is clear at this many times the noise. */
export const CLEAR = 10;

/**
 * The parameters for which a move of their own size would be lost in the residuals' rounding, each with the norm that
 * its column would need to show. A linear one has no size of its own.
 */
export function idleAt(at: Linearization, { start }: Unknowns, isLinear?: Uint8Array): Map<number, number> {
  const idle = new Map<number, number>();
  at.columnNorms.forEach((norm, j) => {
    const size = Math.max(Math.abs(at.x[j]), Math.abs(start[j]) || 1);
    const least = isLinear?.[j] ? 0 : (ROUNDING_MARGIN * at.rounding) / size;
    if (!(norm > least)) idle.set(j, least);
  });
  return idle;
}

/** The least change of the cost that is surely not noise. */
function marginOf({ noise, rounding, residualNorm }: Linearization): number {
  return Math.max(noise, ROUNDING_MARGIN * rounding) * (residualNorm + noise);
}

/** Tries each idle parameter at distant values. Gives a lower point, or else those that matter elsewhere. */
export function leavePlateau(
  at: Linearization,
  idle: readonly number[],
  terrain: Terrain,
  { start }: Unknowns,
): { better?: Float64Array; stranded: number[] } {
  const margin = marginOf(at);
  const isAllIdle = idle.length === start.filter((_, j) => terrain.lower[j] < terrain.upper[j]).length;
  const suspects: number[] = [];
  let better: Float64Array | undefined;
  for (const j of idle) {
    if (isCutShort(at.misfit.monitor)) return { better, stranded: [...idle] };
    const level = better ? terrain.value(better) : at.cost;
    const found = offPlateau(terrain, better ?? at.x, j, start[j], [level - margin, level + margin], DECADES);
    better = found.lower ?? better;
    if (better) continue;
    if (found.matters || isAllIdle) suspects.push(j);
  }
  // A flat stretch that ends further out, as for the place of a jump between two points, is a minimum.
  const further = (value: number, j: number): number =>
    clamp(
      value + (Math.sign(value) || 1) * Math.max(Math.abs(value), Math.abs(start[j]) || 1),
      terrain.lower[j],
      terrain.upper[j],
    );
  const isFlat = (some: number[]): boolean =>
    !(terrain.value(at.x.map((value, j) => (some.includes(j) ? further(value, j) : value))) > at.cost + margin);
  if (better || suspects.length === 0) return { better, stranded: [] };
  return { stranded: isFlat(suspects) ? suspects : suspects.filter((j) => isFlat([j])) };
}

/** Those that have grown the most come first. `slack` is a change of the cost that counts as none. */
export function looseAt(
  at: Linearization,
  uncertainty: Uncertainty,
  { start }: Unknowns,
  slack: number,
  isRankLost: boolean,
): number[] {
  const growthOf = (j: number): number => Math.abs(at.x[j] / (start[j] || 1));
  const isLoose = (j: number): boolean =>
    uncertainty.isUnidentified(j) ? isRankLost : 2 * slack * uncertainty.variances()[j] > (VALLEY.loose * at.x[j]) ** 2;
  return [...at.x.keys()].filter((j) => !uncertainty.isIdle(j) && isLoose(j)).sort((a, b) => growthOf(b) - growthOf(a));
}

/**
 * Those of the loose parameters that matter, unless each is shown to raise the cost when it is held further out. It does
 * at a minimum that the residuals' second derivatives make.
 */
export async function runningOff(descent: Descent, loose: readonly number[], slack: number): Promise<number[]> {
  const { at, misfit, box } = descent;
  const within = (j: number, factor: number): number => clamp(factor * at.x[j], box.lower[j], box.upper[j]);
  const level = (1 + VALLEY.matters) * at.cost + marginOf(at) + slack;
  const suspects: number[] = [];
  for (const j of loose) {
    if (suspects.length < VALLEY.tried && !(misfit.evaluate(at.x.with(j, within(j, 0.5))) <= level)) suspects.push(j);
  }
  for (const j of suspects) {
    const value = within(j, 1 + VALLEY.move);
    if (value === at.x[j]) continue;
    const { cost, status } = await new Refit(descent, j, misfit.monitor).at(value, at.x);
    if (status !== 'optimal' || !(cost > at.cost + CLEAR * (slack + at.costNoise)))
      return suspects.sort((a, b) => a - b);
  }
  return [];
}

/**
 * Whether columns are dependent here that are not so elsewhere. Those of a * b are everywhere, and leave a true minimum.
 * Those of a * t / (b + t) become so only as a and b grow without limit.
 */
export function hasLostRank(
  at: Linearization,
  uncertainty: Uncertainty,
  idle: ReadonlyMap<number, number>,
  unknowns: Unknowns,
  seen: number,
): boolean {
  const { lower, upper, start } = unknowns;
  const factorized = (point: Linearization, isLeftOut: (j: number) => boolean): SparseQr => {
    const qr = new SparseQr(point.matrix);
    qr.factorize(
      point.columnNorms,
      point.tolerances.map((each, j) => (isLeftOut(j) ? Infinity : each)),
    );
    return qr;
  };
  const isFixed = (j: number): boolean => lower[j] === upper[j];
  const rank =
    factorized(at, (j) => isFixed(j) || idle.has(j)).rank + [...idle.keys()].filter((j) => !isFixed(j)).length;
  const probe = new Linearization(at.misfit);
  const isHigherAt = (x: Float64Array, factorOf: (j: number) => number): boolean => {
    const near = x.map((value, j) => clamp((value || 1) * factorOf(j), lower[j], upper[j]));
    try {
      return probe.moveTo(near) && factorized(probe, isFixed).firmRank() > rank;
    } catch {
      return false;
    }
  };
  const isHigherNear = (x: Float64Array): boolean => isHigherAt(x, (j) => 0.5 + randomAt(4, j + 1));
  // A narrow peak gains rank only as it widens in its place.
  const isHigherAlong = (k: number): boolean =>
    [ALONE.factor, 1 / ALONE.factor].some((factor) => isHigherAt(at.x, (j) => (j === k ? factor : 1)));
  return (
    seen > rank ||
    [at.x, start, start.map(() => DEFAULT_START)].some(isHigherNear) ||
    [...at.x.keys()].filter(uncertainty.isUnidentified).slice(0, ALONE.tried).some(isHigherAlong)
  );
}
