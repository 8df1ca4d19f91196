// From a poor start, the residuals' own curvature can lead Newton's method into a basin that fits the data badly. The
// Gauss-Newton model leaves it out, so a sum of squares gets a second run with that.
import { compile } from '../autodiff/compile.js';
import { silenced, type Monitor } from '../core/monitor.js';
import type { Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Task } from '../core/task.js';
import { clampAll } from '../core/vector.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { Op } from '../graph/graph.js';
import { analyseNodes, isCombination, Kind } from '../graph/node-analysis.js';
import { Summands } from '../graph/summands.js';
import { storedField, type Field } from '../nlp/least-squares/field.js';
import { LevenbergMarquardt } from '../nlp/least-squares/levenberg-marquardt.js';
import { Linearization } from '../nlp/least-squares/linearization.js';
import { Misfit } from '../nlp/least-squares/misfit.js';
import type { Settings } from '../options/settings.js';
import { SLACK } from '../verdict/sizes.js';

/** The second run's iterations. */
export const GAUSS_NEWTON_TURN = 300;
/** A sum that has fallen to this share of its first value has no better basin. */
const VANISHED = 1e-14;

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

/** Each call gives the residuals for the model's present parameters. */
function fieldsOf(model: AlgebraicModel, nodes: readonly number[]): () => Field {
  const free = new Float64Array(nodes.length);
  const rowLinear = { start: new Int32Array(nodes.length + 1), column: new Int32Array(), value: new Float64Array() };
  const rows = { rowNode: Int32Array.from(nodes), rowLinear, rowLower: free, rowUpper: free, objectiveNode: NO_NODE };
  const { n, jacobianPattern, values, derivatives, refreshParameters } = compile({ ...model, ...rows });
  const unused = new Float64Array(n);
  return () => {
    refreshParameters();
    return storedField(jacobianPattern, n, values, (x, entries) => derivatives(x, unused, entries));
  };
}

/** The objective of a model without rows, as a sum of more squares than it has variables. */
export class SumOfSquares {
  private constructor(
    private readonly problem: Problem,
    private readonly field: () => Field,
    private readonly factors: Float64Array,
  ) {}

  static of(problem: Problem, model: AlgebraicModel): SumOfSquares | undefined {
    const { nodes = [], factors = [] } = residualsOf(model) ?? {};
    return nodes.length > problem.n
      ? new SumOfSquares(problem, fieldsOf(model, nodes), Float64Array.from(factors))
      : undefined;
  }

  /** Where Gauss-Newton steps lead from the start, if that is clearly lower than the result. */
  *below(result: Result, start: Float64Array, settings: Settings, monitor: Monitor): Task<Float64Array | undefined> {
    const { problem, field, factors } = this;
    const misfit = new Misfit(field(), new Float64Array(factors.length), factors, silenced(monitor));
    const at = new Linearization(misfit);
    const x = start.slice();
    clampAll(x, problem.lower, problem.upper);
    const [first, reached] = [x, result.x].map((point) => misfit.evaluate(point));
    if (result.status === 'optimal' && reached <= VANISHED * first) return undefined;
    const maxit = monitor.counts.iterations + GAUSS_NEWTON_TURN;
    yield* new LevenbergMarquardt(at, problem, { ...settings, maxit }).solve(x);
    return at.cost < reached * (1 - SLACK * SLACK * settings.opttol) ? at.x : undefined;
  }
}
