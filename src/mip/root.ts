import type { Box } from '../core/problem.js';
import type { Row } from '../core/sparse.js';
import type { Task } from '../core/task.js';
import { normInf } from '../core/vector.js';
import { changedControls } from '../options/settings.js';
import { assess } from '../verdict/assess.js';
import { copyOf } from './box.js';
import { tightenByChoices } from './cuts/choices.js';
import { probe, type Probed, type PropagatorOf } from './cuts/probing.js';
import { FirstPoint } from './heuristics/first-point.js';
import { packRows } from './rows.js';
import type { SearchState } from './state.js';
import type { FixedSubproblems } from './subproblems/fixed.js';
import type { Method } from './subproblems/subsolver.js';
import { FAILED, type Relaxation, type Relaxed } from './tree/relaxation.js';

/** Linear rows and the bounds that they imply. */
export interface Tightened extends Probed {
  readonly box: Box;
}

/** Propagates and, under `mip_implications`, probes. Undefined if that shows that there is no solution. */
export function tighten(
  state: SearchState,
  rows: readonly Row[],
  given: Box,
  integer: Uint8Array,
): Tightened | undefined {
  const box = copyOf(given);
  const propagatorOf: PropagatorOf = (packed) => state.propagatorOf(packed, integer);
  if (!propagatorOf(packRows(rows)).run(box)) return undefined;
  if (state.settings.mip_implications === 'no') return { rows, implications: [], box };
  const probed = probe(rows, box, integer, propagatorOf);
  if (state.watch?.isIn(given)) state.watch.expectIn(probed ? box : false, 'probing');
  if (!probed) return undefined;
  const tightened = tightenByChoices(probed.rows, box, integer, propagatorOf);
  state.watch?.checkRows(tightened, box, 'a tightened row');
  return { rows: tightened, implications: probed.implications, box };
}

/** Where the root is only a point to linearise at, a feasible one after this many iterations will do. */
const ROUGH_ITERATIONS = 60;
const ROUGHLY = { feastol: 1e-3, feastol_abs: 0 };

/** Solves the model's own continuous relaxation, and says so in the log. */
export function* solveRoot(
  state: SearchState,
  relaxation: Relaxation,
  box: Box,
  method: Method,
  rough: boolean,
): Task<Relaxed> {
  const { counts } = state.monitor;
  const before = counts.iterations;
  let root = rough ? yield* relaxation.trial(box, state.start, ROUGH_ITERATIONS) : FAILED;
  const willDo = root.point && normInf(root.point.x) < 1e9 && assess(state.problem, root.point, ROUGHLY).feasible;
  if (root.status === 'failed' && !willDo) root = yield* relaxation.solve(box, state.start, 0);
  const outcome = root.status === 'solved' ? state.inUserSense(root.objective).toPrecision(9) : ROOT_WORDS[root.status];
  const by = method === 'auto' ? '' : ` by ${method}`;
  state.note(`Root relaxation${by}: ${outcome}, in ${counts.iterations - before} iterations.`);
  if (root.point) state.guess = root.point.x;
  if (root.point) state.calibrate(root.point.x, root.objective);
  if (state.convex) state.raiseBound(Math.min(root.bound, state.objective));
  return root;
}

const ROOT_WORDS = { empty: 'infeasible', unbounded: 'unbounded', failed: 'unfinished' };

/** The rounds that the pump gets when nobody asked for it. */
const AUTOMATIC_ROUNDS = 5;

/** Runs `mip_heuristic` from the root relaxation's solution, unless there is an incumbent already. */
export function* findFirstPoint(
  state: SearchState,
  fixed: FixedSubproblems,
  { rows, box }: Tightened,
  { point }: Relaxed,
  automatic: 'none' | 'feaspump',
): Task<void> {
  const { mip_heuristic, mip_heuristic_maxit } = state.settings;
  const asked = mip_heuristic !== 'auto' || changedControls(state.settings).includes('mip_heuristic_maxit');
  const heuristic = mip_heuristic !== 'auto' ? mip_heuristic : asked ? 'feaspump' : automatic;
  if (heuristic === 'none' || !point || state.incumbent || state.stopped || state.integers.length === 0) return;
  const maxRounds = asked ? mip_heuristic_maxit : AUTOMATIC_ROUNDS;
  const search = new FirstPoint(state, fixed, rows, box);
  const rounds = yield* heuristic === 'mpec' ? search.mpec(point.x, maxRounds) : search.pump(point.x, maxRounds);
  state.note(`Heuristic ${heuristic}: ${state.incumbent ? 'a' : 'no'} solution in ${rounds} iterations.`);
}
