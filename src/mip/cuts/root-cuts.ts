import type { Box } from '../../core/problem.js';
import type { Row } from '../../core/sparse.js';
import type { Task } from '../../core/task.js';
import type { SearchState } from '../state.js';
import { isSolved, startFrom, type Relaxation, type Relaxed, type Tableau } from '../tree/relaxation.js';
import { findKnapsacks, liftedCover, type Knapsack } from './knapsack.js';
import { LpPoint, variableBounds, type VariableBound } from './lp-point.js';
import { impliedBoundCuts, type Implication } from './probing.js';
import { chainCuts, gomoryCuts } from './row-combinations.js';
import { selectCuts } from './selection.js';

/** Each round costs a nonlinear relaxation a new analysis, and an LP a few iterations. */
const MOST_ROUNDS = { nonlinear: 10, simplex: 50 };
/**
 * Separation ends once so many rounds in a row have each raised the bound by less than this share of the total rise.
 */
const PATIENCE = 2;
const LEAST_GAIN = 0.01;
/** A round also counts as idle if it closes less than this share of the gap, or of the objective if that is smaller. */
const LEAST_CLOSED = 3e-4;
/** The cuts are withdrawn once they account for less than this share of the rise of the tree's bound. */
const WORTH_KEEPING = 0.2;

/** The linear rows of a relaxation, and what is known of their columns. */
export interface LinearPart {
  readonly rows: readonly Row[];
  readonly box: Box;
  readonly integer: Uint8Array;
  readonly implications: readonly Implication[];
  /** Valid rows that the relaxation lacks. */
  readonly spare?: readonly Row[];
}

/** The rounds of cuts at the root. */
export class RootCuts {
  private readonly knapsacks: readonly Knapsack[];
  /** The bound before the cuts and after them, until they are withdrawn. */
  private gain: { readonly from: number; readonly to: number } | undefined;
  private bounds: VariableBound[][] | undefined;

  constructor(
    private readonly state: SearchState,
    private readonly linear: LinearPart,
  ) {
    const { mip_knapsack } = state.settings;
    const { rows, box, integer } = linear;
    this.knapsacks = mip_knapsack === 'none' ? [] : findKnapsacks(rows, box, integer, mip_knapsack === 'ineqs_eqs');
  }

  *strengthen(relaxation: Relaxation, box: Box, first: Relaxed): Task<Relaxed> {
    const { state } = this;
    const counts = new Map<string, number>();
    const rounds = MOST_ROUNDS[relaxation.tableau ? 'simplex' : 'nonlinear'];
    let relaxed = first;
    for (let round = 0, idle = 0; round < rounds && idle < PATIENCE; round++) {
      if (!isSolved(relaxed) || relaxed.bound >= state.cutoff || state.stopped) break;
      const { x } = relaxed.point;
      const found = this.separate(x, box, relaxation.tableau);
      for (const kind in found) state.watch?.checkRows(found[kind], box, `a cut from ${kind}`, state.ceiling);
      const cuts = selectCuts(Object.values(found).flat(), x);
      if (cuts.length === 0) break;
      const chosen = new Set(cuts);
      for (const [kind, list] of Object.entries(found)) {
        counts.set(kind, (counts.get(kind) ?? 0) + list.filter((cut) => chosen.has(cut)).length);
      }
      relaxation.addCuts(cuts);
      const next = yield* relaxation.solve(box, relaxed.basis ? startFrom(relaxed) : { x }, 0);
      if (next.status !== 'solved' && next.status !== 'empty') break;
      const gap = Math.min(state.objective - first.bound, state.sizeOf(next.bound));
      const gain = next.bound - relaxed.bound;
      idle = gain > Math.max(LEAST_GAIN * (next.bound - first.bound), LEAST_CLOSED * gap) ? 0 : idle + 1;
      relaxed = next;
    }
    if (counts.size > 0) this.gain = { from: first.bound, to: relaxed.bound };
    const made = [...counts].filter(([, count]) => count > 0).map(([kind, count]) => `${count} from ${kind}`);
    if (made.length > 0) state.note(`Cuts at the root: ${made.join(', ')}.`);
    return relaxed;
  }

  /** Cuts make every node's LP larger and more degenerate, so they go once branching has gained far more than they did. */
  review(relaxation: Relaxation): void {
    const { gain, state } = this;
    if (!gain || gain.to - gain.from > state.noise(gain.to) + WORTH_KEEPING * (state.bound - gain.from)) return;
    relaxation.withdrawCuts?.();
    this.gain = undefined;
  }

  /** The candidate cuts, by separator. */
  private separate(x: Float64Array, box: Box, tableau: Tableau | undefined): Record<string, Row[]> {
    const { state } = this;
    const { rows, integer, implications, spare = [] } = this.linear;
    const found = {
      knapsacks: this.knapsacks.flatMap((knapsack) => liftedCover(knapsack, x) ?? []),
      implications: [...spare, ...impliedBoundCuts(implications, box, x)],
    };
    if (!tableau || state.settings.mip_knapsack === 'none') return found;
    this.bounds ??= variableBounds(rows, implications, box, integer);
    const point = new LpPoint(tableau.rows(), x, box, integer, this.bounds);
    return { ...found, rounding: chainCuts(point), 'the tableau': gomoryCuts(point, tableau, state.integers) };
  }
}
