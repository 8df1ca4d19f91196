import type { Algorithm } from '../core/events.js';
import type { Solver } from '../core/outcome.js';
import type { Problem } from '../core/problem.js';
import { onDemand, type Task } from '../core/task.js';
import { loadHighs, needHighs } from '../lp/highs.js';
import type { Settings } from '../options/settings.js';
import { boundsAsRows } from '../transform/bounds-as-rows.js';
import { withComplementarity } from '../transform/complementarity.js';
import { ScaledProblem } from '../transform/scaling.js';
import { reportingBack } from '../transform/transform.js';
import { InteriorSolver } from './interior/solver.js';
import { Restarts, type Method } from './restarts.js';

let sqp: typeof import('./sqp/solver.js');
let activeSet: typeof import('./active-set/solver.js') & typeof import('./active-set/crossover.js');

/** To be run before SQP is created. Most solves never fall back on it. */
export const needSqp = onDemand(async () => void (sqp = await import('./sqp/solver.js')));

/** Fetches Active Set, crossover and the solver of their LPs. */
export async function loadActiveSet(): Promise<void> {
  const loading = [import('./active-set/solver.js'), import('./active-set/crossover.js'), loadHighs()] as const;
  const [solver, crossover] = await Promise.all(loading);
  activeSet = { ...solver, ...crossover };
}

/** Waits only if it must. */
export function* needActiveSet(): Task<void> {
  if (activeSet) yield* needHighs();
  else yield loadActiveSet();
}

/** Whether these settings call for Active Set, which needs `loadActiveSet` first. */
export function needsHighs({ algorithm, bar_maxcrossit }: Settings): boolean {
  return algorithm === 'active' || algorithm === 'multi' || bar_maxcrossit > 0;
}

/** The algorithm that `settings.algorithm` stands for. Without a Hessian matrix there is nothing to factorise. */
export function algorithmFor({ algorithm, hessopt }: Settings): Algorithm {
  if (algorithm !== 'auto' && algorithm !== 'multi') return algorithm;
  return hessopt === 'product' || hessopt === 'finite_diff' ? 'cg' : 'direct';
}

/** One continuous algorithm, with the reformulations that its settings ask for. */
export function createSolver(problem: Problem, settings: Settings): Solver {
  const algorithm = algorithmFor(settings);
  const scaled = (inner: Problem): Solver => {
    const rule = { enabled: settings.scale === 'yes', usesHessian: settings.hessopt === 'exact' };
    const transform = new ScaledProblem(inner, rule);
    return new Restarts(inner, transform, createMethod(transform.problem, settings, algorithm), settings);
  };
  const interior = algorithm === 'direct' || algorithm === 'cg';
  return withComplementarity(problem, settings, (smooth) =>
    interior && settings.honorbnds === 'no' ? withBoundsAsRows(smooth, scaled) : scaled(smooth),
  );
}

function createMethod(problem: Problem, settings: Settings, algorithm: Algorithm): Method {
  if (algorithm === 'sqp') return sqp.createSqp(problem, settings);
  if (algorithm === 'active') return activeSet.createActiveSet(problem, settings);
  const interior = new InteriorSolver(problem, settings, algorithm);
  return settings.bar_maxcrossit > 0 ? activeSet.withCrossover(interior, problem, settings) : interior;
}

function withBoundsAsRows(problem: Problem, createInner: (problem: Problem) => Solver): Solver {
  const transform = boundsAsRows(problem);
  const inner = createInner(transform.problem);
  return {
    *solve(start, monitor) {
      const outcome = yield* inner.solve(transform.forward(start), reportingBack(monitor, transform, problem));
      const { constraints, units } = outcome;
      const own = units && { ...units, rows: units.rows.slice(0, problem.m) };
      const step = outcome.step && { ...outcome.step, ...transform.back({ ...outcome.step, x: outcome.x }) };
      return { ...outcome, ...transform.back(outcome), constraints: constraints.slice(0, problem.m), units: own, step };
    },
  };
}
