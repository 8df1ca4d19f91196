import type { Task } from '../../core/task.js';
import type { Propagator } from '../../safe/propagator.js';
import type { Job } from '../job.js';
import { RootCuts, type LinearPart } from '../cuts/root-cuts.js';
import { Improvement } from '../heuristics/improvement.js';
import { tighten } from '../root.js';
import { Pseudocosts } from './pseudocosts.js';
import type { NodeStart, Relaxation, Relaxed } from './relaxation.js';
import { Tree } from './tree.js';

/** The search begins again when this share of the free integers has been fixed at the root, within so many nodes. */
const FIXED_SHARE = 0.2;
const YOUNG_TREE = 500;
/** Below this many nodes a tree has too few open ones to share. */
const SMALL_TREE = 20;

/**
 * Grows a tree on the relaxation until the search ends or `pause` says so. With many variables fixed, rows become
 * redundant and probing and cuts find more, so that it pays to give a young tree up for a new one (Achterberg 2007).
 */
export function* growTree(
  { state, fixed, priority }: Pick<Job, 'state' | 'fixed' | 'priority'>,
  relaxation: Relaxation,
  given: LinearPart,
  first: { readonly start: NodeStart; readonly root?: Relaxed; readonly propagator?: Propagator },
  pause?: () => boolean,
): Task<void> {
  const pseudocosts = new Pseudocosts(given.box.lower.length);
  const improvement =
    relaxation.tableau && state.settings.mip_heuristic === 'auto' ? new Improvement(state, fixed) : undefined;
  let { root } = first;
  let closedBound = Infinity;
  for (let linear = given; ; root = undefined) {
    const cuts = new RootCuts(state, linear);
    const parts = {
      ...linear,
      relaxation,
      cuts,
      start: first.start,
      root,
      propagator: first.propagator,
      priority,
      pseudocosts,
      improvement,
      closedBound,
    };
    const tree = new Tree(state, fixed, parts);
    const [firstNode, free] = [state.nodes, tree.freeAtRoot];
    const isDue = (): boolean =>
      relaxation.restart !== undefined &&
      state.nodes - firstNode <= YOUNG_TREE &&
      tree.freeAtRoot < (1 - FIXED_SHARE) * free;
    // Only a tree that will run to its end is shared.
    const sharedFrom = pause ? Infinity : relaxation.restart ? YOUNG_TREE : SMALL_TREE;
    yield* tree.run(() => pause?.() || isDue(), sharedFrom);
    if (state.ending() !== undefined || tree.isExhausted || !isDue()) return;
    state.note(`Restart with ${tree.freeAtRoot} of ${free} integer variables left.`);
    ({ closedBound } = tree);
    const tightened = tighten(state, linear.rows, tree.rootBox, linear.integer);
    if (!tightened) return state.raiseBound(Math.min(closedBound, state.objective));
    linear = { ...tightened, integer: linear.integer };
    relaxation.restart!(linear.rows, linear.box);
  }
}
