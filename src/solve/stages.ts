// Everything that a continuous solve tries, in order. `Restarts` has the two retries that stay within one method.
import type { Retry } from '../core/events.js';
import type { Monitor } from '../core/monitor.js';
import { allRowsLinear } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { Code } from '../core/status.js';
import type { Task } from '../core/task.js';
import type { Settings } from '../options/settings.js';
import type { Course } from './course.js';
import type { Answer } from './result.js';
import type { Review } from './review.js';

interface Stage<State> {
  /** Why the solve goes on, and what the log says of it. The first attempt needs neither. */
  readonly note?: { readonly retry: Retry; readonly text: string };
  applies(state: State): boolean;
  run(state: State): Task<void>;
}

/** In iterations: the first method's turn before the others get theirs, and its turn on a square system. */
const FIRST_TURN = 1000;
/** There the steps are Newton's, which seldom need more than these unless a dip in the violation traps them. */
const NEWTON_TURN = 15;

/** Another method, where it overrules nothing that the user chose. */
function alternative(name: string, changes: Partial<Settings>, from: 'start' | 'best'): Stage<Course> {
  return {
    note: { retry: 'method', text: `No optimum so far; trying ${name}.` },
    applies: (course) => course.allows(changes) && (from === 'start' || !!course.best?.feasible),
    run: (course) => course.giveTurn(changes, from === 'start' ? course.start.x : course.best!.x),
  };
}

/** For each start, until there is a verdict or a limit. The first two answer to what any of the others found. */
const STAGES: readonly Stage<Course>[] = [
  {
    note: { retry: 'presolve', text: 'That solution does not hold on the original model; going on without presolve.' },
    applies: (course) => course.isWithdrawn,
    *run(course) {
      course.endWith(yield* followCourse(course.withoutPresolve()));
    },
  },
  {
    note: { retry: 'witness', text: 'The objective falls without end; looking for a feasible point.' },
    applies: ({ last }) => last?.code === Code.UnboundedOrInfeasible && last.method !== 'simplex',
    run: (course) => course.findWitness(),
  },
  { applies: ({ route }) => route.usesSimplex, run: (course) => course.trySimplex() },
  {
    note: { retry: 'simplex', text: 'The simplex method gave no verdict; going on with a barrier method.' },
    applies: ({ route, hasBegun }) => route.usesSimplex && !hasBegun,
    run: (course) => course.runFirst(FIRST_TURN),
  },
  { applies: (course) => course.hasSteadyState && !course.hasBegun, run: (course) => course.runFirst(NEWTON_TURN) },
  {
    note: { retry: 'steady state', text: 'No solution so far; following the equations to a steady state.' },
    applies: (course) => course.hasSteadyState && !course.best?.feasible,
    run: (course) => course.followTransient(),
  },
  { applies: ({ hasEnded, route }) => !hasEnded && !route.usesSimplex, run: (course) => course.runFirst(FIRST_TURN) },
  {
    note: { retry: 'witness', text: 'No feasible point so far; looking for one without the objective.' },
    applies: ({ best, route }) => !!best && isLocalFailure(best.code) && allRowsLinear(route.problem),
    run: (course) => course.meetRowsFirst(),
  },
  alternative('SQP from the best point', { algorithm: 'sqp' }, 'best'),
  alternative('a fresh barrier from the best point', { bar_murule: 'monotone', bar_initmu: 1e-4 }, 'best'),
  alternative('SQP', { algorithm: 'sqp' }, 'start'),
  alternative('Interior/Direct', { algorithm: 'direct' }, 'start'),
  alternative('Interior/CG', { algorithm: 'cg' }, 'start'),
  {
    note: { retry: 'method', text: 'No optimum so far; going on with the first method.' },
    applies: ({ hasEnded }) => !hasEnded,
    run: (course) => course.runFirst(Infinity),
  },
];

/** For the answer of all starts. These search quietly, and write their notes only if they have something to say. */
const LAST_STAGES: readonly Stage<Review>[] = [
  {
    applies: ({ result, mayBeFit }) => mayBeFit && (result.status === 'optimal' || result.status === 'feasible'),
    run: (review) => review.tryGaussNewton(),
  },
  {
    applies: ({ result, maySearch }) => maySearch && isLocalFailure(result.code),
    run: (review) => review.searchGlobally(),
  },
];

/** Whether a solve ended at an infeasible point for want of progress. */
export function isLocalFailure(code: Code): boolean {
  return code <= Code.Infeasible && code >= Code.InfeasibleMultistart;
}

export function* followCourse(course: Course): Task<Answer> {
  yield* runStages(STAGES, course);
  return course.conclude();
}

export function* followReview(review: Review): Task<Result> {
  yield* runStages(LAST_STAGES, review);
  return review.conclude();
}

/** Runs the first stage that applies and has not run yet, again and again. */
function* runStages<State extends { monitor: Monitor; isSettled: boolean }>(
  stages: readonly Stage<State>[],
  state: State,
): Task<void> {
  const waiting = [...stages];
  while (!state.isSettled) {
    const next = waiting.findIndex((stage) => stage.applies(state));
    if (next < 0) return;
    const [stage] = waiting.splice(next, 1);
    if (stage.note) state.monitor.emit?.({ type: 'note', ...stage.note });
    yield* stage.run(state);
  }
}
