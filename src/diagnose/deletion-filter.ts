import type { Task } from '../core/task.js';
import type { Prober, Requirement, Weights } from './prober.js';

export interface Conflict {
  /** Those with the largest multipliers first. */
  readonly members: readonly Requirement[];
  readonly weights: Weights;
  readonly verified: boolean;
  readonly minimal: boolean;
}

/** The multipliers of violated rows are 1, so this is relative. */
const NEGLIGIBLE = 1e-6;
/** With fewer members a probe for each is cheap, and gives a point where a rank gives only an argument. */
const MANY = 20;
/** The probes to come may be cheaper than the last by this factor. */
const HOPE = 2;

/**
 * Sorts by the multiplier's magnitude, coarsely, so that those which differ only by the solver's error keep the model's
 * order.
 */
function largestFirst(weights: Weights): Requirement[] {
  const rank = (weight: number): number => Math.round(4 * Math.log10(Math.max(Math.abs(weight), 1e-12)));
  return [...weights].sort(([a, first], [b, second]) => rank(second) - rank(first) || a - b).map(([item]) => item);
}

/** The members with a nonzero multiplier. The point of least violation stays optimal without the others. */
function supportOf(weights: Weights): Weights {
  return new Map([...weights].filter(([, weight]) => Math.abs(weight) > NEGLIGIBLE));
}

/**
 * Reduces an infeasible set towards an irreducible one, by Chinneck's sensitivity and deletion filters. Members are
 * deleted in blocks, which grow for as long as the rest stays infeasible.
 */
export function* reduceConflict(prober: Prober, known: Weights): Task<Conflict> {
  let { weights, verified } = yield* narrowed(prober, known);
  let block = weights.size >> 1;
  let minimal = true;
  let ranked: Weights | undefined;
  const kept = new Set<Requirement>();
  for (;;) {
    const members = largestFirst(weights);
    const untried = members.filter((item) => !kept.has(item));
    if (untried.length === 0) return { members, weights, verified, minimal: minimal && verified };
    if (verified && weights !== ranked && weights.size >= MANY && prober.isIrreducible((ranked = weights)))
      return { members, weights, verified, minimal: true };
    block = Math.max(1, Math.min(block, untried.length >> 1));
    // Once members turn out to be needed, more probes serve only to show that the set is minimal, which takes one for each.
    const isFutile = kept.size > 0 && !prober.affords(untried.length / HOPE);
    if (prober.exhausted || isFutile) return { members, weights, verified, minimal: false };

    const dropped = new Set(untried.slice(-block));
    const verdict = yield* prober.probe(members.filter((item) => !dropped.has(item)));
    if (verdict.kind === 'conflict') {
      ({ weights, verified } = yield* narrowed(prober, verdict.weights));
      block *= 2;
    } else if (block > 1) {
      block >>= 2;
    } else {
      kept.add(untried[untried.length - 1]);
      minimal &&= verdict.kind === 'met';
    }
  }
}

/** A conflict's support, unless that turns out to be feasible. */
function* narrowed(prober: Prober, weights: Weights): Task<{ weights: Weights; verified: boolean }> {
  const support = supportOf(weights);
  if (support.size === weights.size) return { weights, verified: true };
  if (prober.isProof(support)) return { weights: support, verified: true };
  const verdict = yield* prober.probe([...support.keys()]);
  if (verdict.kind === 'unknown') return { weights: support, verified: false };
  return { weights: verdict.kind === 'conflict' ? verdict.weights : weights, verified: true };
}
