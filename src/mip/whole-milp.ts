import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import { highsTolerance, type LinearProgram } from '../lp/linear-model.js';
import { linearProgramOf } from '../lp/linearize.js';
import { solveMilp, type MilpRequest, type MilpResult } from '../lp/milp.js';
import { isBinary } from './box.js';
import { tighten } from './root.js';
import { linearRowsOf, packRows } from './rows.js';
import { checkByOwnSearch, isInDoubt, settles, type OwnSearch } from './second-opinion.js';
import type { SearchState } from './state.js';
import type { FixedSubproblems } from './subproblems/fixed.js';
import { hasImprovingRay } from './unbounded.js';

const STRICTEST_TOLERANCE = 1e-9;
/** From this M on, x ≤ M·y holds with a y within HiGHS's tolerance of 0, and its presolve can lose the optimum. */
const BIG_M = 1e6;
/** HiGHS takes ten milliseconds for the smallest MILP. Up to this many variables and rows, our own tree gets about as long first. */
const SMALL = { size: 14, work: 1e5 };

/**
 * Hands a MILP to HiGHS, and has `searchOwn` check a claim that is in doubt. Returns the method whose answer stands. If
 * there is none, and the state has no ending, the caller must search for itself.
 */
export function* solveWholeMilp(
  state: SearchState,
  fixed: FixedSubproblems,
  searchOwn: OwnSearch,
): Task<'highs' | 'BB' | undefined> {
  const { feastol, feastol_abs, presolve } = state.settings;
  const stated = { ...linearProgramOf(state.problem), ...state.box };
  const program = withSmallerBigMs(state, stated);
  if (!program) return (state.raiseBound(state.objective), 'highs');
  if (state.problem.n + state.problem.m <= SMALL.size) {
    state.note('It is small, so branch and bound has a short try first.');
    if ((yield* settles(state, searchOwn, SMALL.work)) || state.stopped) return 'BB';
  }
  // With large coefficients a solution may become infeasible when its integers are rounded, so a stricter run may
  // follow.
  for (const tolerance of [10 * highsTolerance(feastol, feastol_abs), STRICTEST_TOLERANCE]) {
    if (state.ending() === undefined) yield* askHighs(state, fixed, program, tolerance, presolve !== 'none');
  }
  if (!isInDoubt(state, stated, state.problem.integer)) return state.ending() === undefined ? undefined : 'highs';
  const { bound } = state;
  const checked = yield* checkByOwnSearch(state, searchOwn);
  if (checked === 'unsettled' && state.incumbent) state.raiseBound(bound);
  else if (checked === 'unsettled' && !state.stopped)
    yield* askHighs(state, fixed, program, STRICTEST_TOLERANCE, false);
  return checked === 'refuted' || state.ending() === undefined ? undefined : 'highs';
}

function* askHighs(
  state: SearchState,
  fixed: FixedSubproblems,
  program: LinearProgram,
  tolerance: number,
  presolves: boolean,
): Task<void> {
  const request = {
    gapShare: 0.9,
    start: state.incumbent?.x,
    cutoff: state.sought,
    options: { mip_feasibility_tolerance: tolerance, presolve: presolves ? 'on' : 'off' },
    onSolution: (x: Float64Array) => void state.incumbents.offerValues(x, 'highs'),
  };
  const result = runMilp(state, program, state.problem.integer, request);
  if (result.status === 'unbounded' || result.status === 'unboundedOrInfeasible')
    return settleUnbounded(state, program);
  if (result.x && !state.incumbents.offerValues(result.x, 'highs').feasible) yield* fixed.solve(result.x, 'highs');
  const shortfall = state.objective - result.objective;
  state.raiseBound(result.bound + (shortfall > 0 && shortfall <= state.noise(result.objective) ? shortfall : 0));
  state.report();
  yield;
}

/** A call of HiGHS's branch and cut that keeps the search's counts, bound and log up to date, and obeys its limits. It stops at `gapShare` of the gap limits. */
export function runMilp(
  state: SearchState,
  program: LinearProgram,
  integer: Uint8Array,
  {
    gapShare,
    ...request
  }: Omit<MilpRequest, 'maxNodes' | 'onProgress' | 'absoluteGap' | 'relativeGap'> & { gapShare: number },
  isEnough: MilpRequest['onProgress'] = () => false,
): MilpResult {
  let counted = 0;
  const count = (nodes: number): void => {
    state.countNodes(Math.max(0, nodes - counted));
    counted = Math.max(counted, nodes);
  };
  const maxNodes = state.nodesLeft;
  const onProgress: MilpRequest['onProgress'] = ({ nodes, bound }) => {
    if (nodes > counted) {
      count(nodes);
      state.raiseBound(bound);
      state.report();
    }
    return (
      state.halt() !== undefined ||
      (state.incumbent !== undefined && state.bound >= state.cutoff) ||
      isEnough({ nodes, bound })
    );
  };
  state.admitSolve();
  const { mip_integral_gap_abs: absolute, mip_integral_gap_rel: relative } = state.settings;
  const gaps = {
    absoluteGap: gapShare * Math.max(absolute, relative) * state.unit,
    // HiGHS would count the constant in the objective's size.
    relativeGap: program.offset ? 0 : gapShare * relative,
  };
  const options = { ...request.options, ...(hasBigM(program, integer) && { presolve: 'off' }) };
  const result = solveMilp(program, integer, { ...request, ...gaps, options, maxNodes, onProgress }, state.quiet);
  count(Math.max(1, result.nodes));
  state.monitor.counts.iterations += result.iterations;
  return result;
}

/** Whether a row has a binary variable that outweighs all its other variables by far. */
function hasBigM({ matrix, ...box }: LinearProgram, integer: Uint8Array): boolean {
  const { start, column, value } = matrix;
  for (let i = 0; i + 1 < start.length; i++) {
    const largest = [0, 0];
    for (let k = start[i]; k < start[i + 1]; k++) {
      const kind = Number(isBinary(box, integer, column[k]));
      largest[kind] = Math.max(largest[kind], Math.abs(value[k]));
    }
    if (largest[0] > 0 && largest[1] >= BIG_M * largest[0]) return true;
  }
  return false;
}

/** Undefined if probing shows that there is no solution. */
function withSmallerBigMs(state: SearchState, program: LinearProgram): LinearProgram | undefined {
  const { problem, box } = state;
  if (!hasBigM(program, problem.integer)) return program;
  const tightened = tighten(state, linearRowsOf(problem), box, problem.integer);
  return tightened && { ...program, ...tightened.box, ...packRows(tightened.rows) };
}

/** If the relaxation has a ray, the model is unbounded once it has any solution. */
function settleUnbounded(state: SearchState, program: LinearProgram): void {
  const feasibilityProgram = { ...program, cost: new Float64Array(program.cost.length) };
  const request = {
    relativeGap: 0,
    absoluteGap: 0,
    maxNodes: Math.max(1, state.nodesLeft),
    onProgress: () => state.halt() !== undefined,
  };
  const { status, x } = solveMilp(feasibilityProgram, state.problem.integer, request, state.quiet);
  const hasSolution = x && state.incumbents.offerValues(x, 'highs').feasible;
  if (status === 'infeasible' && !state.incumbent) state.raiseBound(Infinity);
  else if (hasImprovingRay(program)) {
    state.verdict = hasSolution || state.incumbent ? Code.Unbounded : Code.UnboundedOrInfeasible;
  }
}
