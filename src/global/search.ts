// Spatial branch and bound (Tawarmalani and Sahinidis 2005; Belotti et al. 2009; Vigerske and Gleixner 2018), as a
// relaxation for the tree of mip/.
import type { Task } from '../core/task.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import type { SearchState } from '../mip/state.js';
import type { Branch, OpenNode, Relaxation, Splitter } from '../mip/tree/relaxation.js';
import { growTree } from '../mip/tree/restarts.js';
import { SpatialBranching } from './branching.js';
import type { Lifted } from './lifted.js';
import type { LocalSearch } from './local-search.js';
import type { Enveloped, EnvelopeRelaxation } from './relaxation.js';
import { SpatialRoot } from './root.js';
import { tightenByLp } from './tightening.js';

/** Below the root, LP-based bound tightening may take this share of the work, on so many columns at a time. */
const TIGHTENING_SHARE = 0.2;
const TIGHTENED_COLUMNS = 8;
const WORTH_RESOLVING = 0.5;

/** Searches until the state has an ending or the work is spent. Returns the variables whose lack of bounds kept the gap open. */
export function* searchSpatially(
  state: SearchState,
  model: AlgebraicModel,
  lifted: Lifted,
  mostWork: number,
): Task<number[]> {
  state.note(`The factorable form has ${lifted.terms.length} nonlinear terms.`);
  const root = new SpatialRoot(state, model, lifted, mostWork);
  const prepared = yield* root.prepare();
  let unbounded: number[] = [];
  if (!prepared) state.raiseBound(state.objective);
  else if (state.ending() === undefined && !root.isOver()) {
    const { relaxation, linear, propagator } = prepared;
    const branching = new SpatialBranching(state, relaxation, root.box);
    const splitter = new NodeSplitter(state, relaxation, branching, root.local);
    const splitting: Relaxation = Object.assign(relaxation, { split: splitter.split.bind(splitter) });
    const job = { state, fixed: root.local, priority: model.priority };
    const first = { start: { x: relaxation.root.x }, propagator };
    // A search that can pause is not shared among threads.
    const pause = mostWork < Infinity ? root.isOver : undefined;
    yield* growTree(job, splitting, { ...linear, integer: lifted.integer }, first, pause);
    unbounded = [...branching.unbounded];
  }
  if (state.bound >= state.cutoff || state.verdict !== undefined) return [];
  const isOpen = (j: number): boolean => root.box.upper[j] - root.box.lower[j] === Infinity;
  const isBlamed = state.bound === -Infinity && unbounded.length === 0;
  return lifted.variablesUnder(isBlamed ? root.branchable().filter(isOpen) : unbounded).filter(isOpen);
}

/** Handles the nodes whose integer variables are whole: local search, bound tightening and spatial branching. */
class NodeSplitter implements Splitter {
  private tighteningWork = 0;

  constructor(
    private readonly state: SearchState,
    private readonly relaxation: EnvelopeRelaxation,
    private readonly branching: SpatialBranching,
    private readonly local: LocalSearch,
  ) {}

  *split({ relaxed, box, fractional, pseudocosts }: OpenNode): Task<readonly Branch[] | undefined> {
    const { state } = this;
    const { lifted } = this.relaxation;
    const enveloped: Enveloped = relaxed;
    if (fractional.length > 0) return undefined;
    const own = enveloped.box ?? box;
    if (relaxed.point) yield* this.local.attempt(relaxed.point.x, box);
    if (own.lower.every((least, j) => j >= lifted.n || least === own.upper[j])) {
      // The box is a single point, so the model is evaluated there.
      state.incumbents.offerValues(own.lower, 'node');
      return [];
    }
    // The tree drops a child whose bound closes it, and keeps that bound for the gap.
    if (relaxed.bound >= state.cutoff) return [{ narrowings: [] }];
    return (yield* this.tightenNode(enveloped)) ?? (yield* this.branching.split(enveloped, pseudocosts));
  }

  /**
   * A single child with much tighter bounds, or no child if the box is proved empty. Undefined if tightening gains
   * little.
   */
  private *tightenNode(relaxed: Enveloped): Task<Branch[] | undefined> {
    const { relaxation } = this;
    if (!relaxed.warmStart || this.tighteningWork > TIGHTENING_SHARE * relaxation.work) return undefined;
    const before = relaxation.work;
    const columns = this.branching.rank(relaxed).slice(0, TIGHTENED_COLUMNS);
    const { start, gain } = yield* tightenByLp(this.state, relaxation, relaxed.warmStart, columns, Infinity);
    this.tighteningWork += relaxation.work - before;
    if (!start) return [];
    const { lower, upper } = start.box;
    if (gain < WORTH_RESOLVING) return undefined;
    return [{ narrowings: columns.map((variable) => ({ variable, lower: lower[variable], upper: upper[variable] })) }];
  }
}
