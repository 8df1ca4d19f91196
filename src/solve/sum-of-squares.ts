// From a poor start, the residuals' own curvature can lead Newton's method into a basin that fits the data badly. The
// Gauss-Newton model leaves it out, so a sum of squares gets a second run with that.
import { compile } from '../autodiff/compile.js';
import { lazy } from '../core/lazy.js';
import { interruption, now, silenced } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Task } from '../core/task.js';
import { clampAll } from '../core/vector.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { Op } from '../graph/graph.js';
import { analyseNodes, isCombination, Kind } from '../graph/node-analysis.js';
import { Summands } from '../graph/summands.js';
import type { Field } from '../nlp/least-squares/field.js';
import { LevenbergMarquardt } from '../nlp/least-squares/levenberg-marquardt.js';
import { Linearization, Misfit } from '../nlp/least-squares/misfit.js';
import { DEFAULT_ITERATION_LIMIT } from '../nlp/progress.js';
import type { Settings } from '../options/settings.js';
import { SLACK } from '../verdict/verdict.js';
import { workDone } from './result.js';
import type { Session } from './session.js';

/** The second run's iterations. */
const TURN = 300;
/** A sum that has fallen to this share of its first value has no better basin. */
const VANISHED = 1e-14;

type Solve = Session['solveOnce'];

/** The nodes that are squared, and the square roots of their weights. Undefined if the objective has any other term. */
function residualsOf(model: AlgebraicModel): { nodes: number[]; factors: number[] } | undefined {
  if (model.objectiveNode === NO_NODE || model.objectiveLinear.some((cost) => cost !== 0)) return undefined;
  const analysis = analyseNodes(model.graph, model.parameters);
  const { op, first, second } = model.graph;
  const summands = new Summands(analysis);
  const found = { nodes: [] as number[], factors: [] as number[] };
  for (summands.push(model.objectiveNode, model.maximize ? -1 : 1); summands.next();) {
    const { node, factor } = summands;
    const [a, b] = [first[node], second[node]];
    const isSquare =
      op[node] === Op.Power
        ? analysis.kind[b] === Kind.Literal && analysis.value[b] === 2
        : op[node] === Op.Multiply && a === b;
    if (analysis.kind[node] < Kind.Linear) continue;
    if (isCombination(analysis, node)) summands.open();
    else if (!isSquare || !(factor > 0)) return undefined;
    else {
      found.nodes.push(a);
      found.factors.push(Math.sqrt(factor));
    }
  }
  return found;
}

function fieldOf(model: AlgebraicModel, nodes: readonly number[]): Field & { refresh(): void } {
  const free = new Float64Array(nodes.length);
  const rowLinear = { start: new Int32Array(nodes.length + 1), column: new Int32Array(), value: new Float64Array() };
  const rows = { rowNode: Int32Array.from(nodes), rowLinear, rowLower: free, rowUpper: free, objectiveNode: NO_NODE };
  const { n, jacobianPattern, values, derivatives, refreshParameters } = compile({ ...model, ...rows });
  const unused = new Float64Array(n);
  return {
    pattern: jacobianPattern,
    values,
    jacobian: (x, entries) => derivatives(x, unused, entries),
    refresh: refreshParameters,
  };
}

/** For a model without rows. Adds nothing to `solve` unless it is a fit: a sum of more squares than it has variables. */
export function withGaussNewton(problem: Problem, model: AlgebraicModel, settings: Settings, solve: Solve): Solve {
  const asFit = lazy(() => {
    const { nodes = [], factors = [] } = residualsOf(model) ?? {};
    return nodes.length > problem.n && { field: fieldOf(model, nodes), factors: Float64Array.from(factors) };
  });

  return function* (start, monitor): Task<Result> {
    const began = now();
    const { counts } = monitor;
    const last = counts.iterations + (settings.maxit || DEFAULT_ITERATION_LIMIT);
    const result = yield* solve(start, monitor);
    const hasEnded = result.status === 'optimal' || result.status === 'feasible';
    if (start.z || !hasEnded || counts.iterations + TURN > last || interruption(monitor, true) !== undefined)
      return result;
    const fit = asFit();
    if (!fit) return result;

    const { field, factors } = fit;
    field.refresh();
    const misfit = new Misfit(field, new Float64Array(factors.length), factors, silenced(monitor));
    const at = new Linearization(field.pattern, problem.n);
    const x = start.x.slice();
    clampAll(x, problem.lower, problem.upper);
    const [first, reached] = [x, result.x].map((point) => misfit.evaluate(point, at.residuals));
    if (result.status === 'optimal' && reached <= VANISHED * first) return { ...result, ...workDone(monitor, began) };
    yield* new LevenbergMarquardt(misfit, at, problem, { ...settings, maxit: counts.iterations + TURN }).solve(x);
    if (!(at.cost < reached * (1 - SLACK * SLACK * settings.opttol))) return { ...result, ...workDone(monitor, began) };

    monitor.emit?.({
      type: 'note',
      text: 'Gauss-Newton steps lead from the start to a lower point; going on from there.',
    });
    const other = yield* solve({ x: at.x }, monitor);
    const isLower = misfit.evaluate(other.x, at.residuals) < reached;
    return {
      ...(isLower && (other.status === 'optimal' || result.status !== 'optimal') ? other : result),
      ...workDone(monitor, began),
    };
  };
}
