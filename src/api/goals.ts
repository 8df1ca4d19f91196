// Several objectives, one solve at a time: each is optimised while rows hold the others at what they have reached.
import { checkedList, checkedName, checkedNumber, checkFields, modelError } from '../core/checks.js';
import { now } from '../core/monitor.js';
import { Code, messageOf, statusOf } from '../core/status.js';
import { brief } from '../diagnose/wording.js';
import { withAddedRows } from '../graph/added-rows.js';
import { Flattener } from '../graph/flatten.js';
import { analyseNodes } from '../graph/node-analysis.js';
import type { Taken } from '../modelling/draft.js';
import { checkedExpression, type Expression, Formula, nodeOf } from '../modelling/handles.js';
import { GivenOptions } from '../options/given.js';
import type { Options } from '../options/settings.js';
import { ROUNDING } from '../verdict/sizes.js';
import { optionError, type SolveOptions, splitOptions } from './options.js';
import type { Result } from './result.js';
import { solveModel } from './solve-model.js';
import type { Source } from './source.js';

/** An objective among several. It has either `minimize` or `maximize`. */
export interface Goal {
  /** For the log, the result and the report. */
  name?: string;
  minimize?: Expression;
  maximize?: Expression;
}

/** A goal that the later ones may worsen by the larger of its tolerances. Both are 0 by default. */
export interface RankedGoal extends Goal {
  /** A share of the best value, such as 0.02. */
  relativeTolerance?: number;
  /** In the goal's own unit. */
  absoluteTolerance?: number;
}

/** @internal A checked goal. */
interface Aim {
  readonly name: string;
  readonly node: number;
  /** 1 to minimise, and -1 to maximise. */
  readonly sense: number;
  toleranceAt(best: number): number;
  /** What a solve cannot tell from nothing at this value. A constant in the goal adds only its rounding. */
  leewayAt(value: number): number;
}

/** @internal That a goal is no worse than `limit`. One that is at its best leaves the solver no room. */
interface Held {
  readonly aim: Aim;
  readonly limit: number;
  readonly isAtBest: boolean;
}

/** @internal */
export const GOAL_FIELDS = ['name', 'minimize', 'maximize'];
/** A curved goal that is held at its best has no interior, so it is let go by this share: the default `opttol`. */
const LEEWAY = 1e-6;

/** @internal The solves of one model for several goals, under one time limit. */
export class GoalSolver {
  readonly controls: Options;
  private readonly began = now();

  constructor(
    private readonly source: Source & { readonly taken: Taken },
    public options: SolveOptions,
  ) {
    this.controls = new GivenOptions().addAll(splitOptions(options)[1]).controls();
    if (this.controls.mip_cutoff !== undefined) {
      throw optionError('mip_cutoff is for one objective. With several goals, state it as a constraint.');
    }
  }

  /** The first one bears the penalties of soft constraints. */
  aimsOf(goals: unknown, fields: readonly string[]): Aim[] {
    const { draft, taken } = this.source;
    return Array.from(checkedList(goals, 'The goals') as ArrayLike<RankedGoal>, (goal, k) => {
      checkFields(goal, `Goal ${k + 1}`, fields);
      const { name = `goal ${k + 1}`, minimize, maximize, relativeTolerance = 0, absoluteTolerance = 0 } = goal;
      checkedName(name, 'goal');
      if ('minimize' in goal === 'maximize' in goal) throw modelError(`${name} needs either "minimize" or "maximize".`);
      for (const tolerance of [relativeTolerance, absoluteTolerance]) {
        if (checkedNumber(tolerance, 'A tolerance', name) < 0) throw modelError(`A tolerance of ${name} is negative.`);
      }
      const sense = 'minimize' in goal ? 1 : -1;
      const own = nodeOf(draft, checkedExpression(minimize ?? maximize, `The objective of ${name}`));
      const { constant } = new Flattener(analyseNodes(draft.graph.view(), taken.model.parameters, true)).flatten(own);
      return {
        name,
        node: k === 0 ? draft.withPenalties(own, sense < 0, taken.softs.values()) : own,
        sense,
        toleranceAt: (best) => Math.max(absoluteTolerance, relativeTolerance * Math.abs(best)),
        leewayAt: (value) =>
          LEEWAY * Math.min(Math.abs(value), Math.abs(value - constant)) + ROUNDING * Math.abs(value),
      };
    });
  }

  valuesAt(result: Result, aims: readonly Aim[]): number[] {
    return result.value(aims.map(({ node }) => new Formula(this.source.draft, node, true)));
  }

  /** Optimises each in turn, within `given` and the tolerances of those before it. Returns the best value of each too. */
  async inOrder(aims: readonly Aim[], given: readonly Held[] = [], from?: Result): Promise<[Result, number[]]> {
    const held = [...given];
    const bests: number[] = [];
    let reached: Result | undefined;
    for (const aim of aims) {
      const result = await this.solve(aim, held, reached ?? from);
      if (reached && !result.feasible) return [unfinished(reached, result, aim), bests];
      reached = reached ? qualified(result, reached) : result;
      if (!result.feasible || result.status === 'unbounded') break;
      bests.push(result.objective);
      if (result.status === 'limit') break;
      const tolerance = aim.toleranceAt(result.objective);
      const isAtBest = tolerance < aim.leewayAt(result.objective);
      held.push({ aim, limit: result.objective + aim.sense * tolerance, isAtBest });
    }
    return [reached!, bests];
  }

  /** A vertex or a whole point can usually be held exactly. */
  private async solve(aim: Aim, held: readonly Held[], from?: Result): Promise<Result> {
    const hasRoom = !held.some(({ isAtBest }) => isAtBest);
    if (hasRoom || from?.search || from?.method === 'simplex') {
      const exact = await this.solveWithin(aim, held, from);
      if (hasRoom || ['optimal', 'unbounded', 'limit'].includes(exact.status)) return exact;
    }
    const eased = held.map((each) => {
      const leeway = each.isAtBest ? each.aim.leewayAt(each.limit) : 0;
      return { ...each, limit: each.limit + each.aim.sense * leeway };
    });
    return this.solveWithin(aim, eased, from);
  }

  private solveWithin({ name, node, sense }: Aim, held: readonly Held[], from?: Result): Promise<Result> {
    const { source, began } = this;
    const { model: base } = source.taken;
    const rows = held.map(({ aim, limit }) => ({
      ...aim,
      lower: aim.sense > 0 ? -Infinity : limit,
      upper: aim.sense > 0 ? limit : Infinity,
    }));
    const own = {
      ...base,
      ...{ objectiveNode: node, objectiveLinear: new Float64Array(base.lower.length), maximize: sense < 0 },
      ...{ start: from?.x ?? base.start, dualStart: undefined, reducedCostStart: undefined },
      scalingFactors: base.scalingFactors && { ...base.scalingFactors, objective: undefined },
    };
    const taken = { ...source.taken, model: withAddedRows(own, source.draft.graph.view(), rows) };
    const limits = held.map(({ aim, limit }) => `${aim.name} ${aim.sense > 0 ? '<=' : '>='} ${brief(limit, 8)}`);
    const note = `The objective is ${name}${limits.length > 0 ? `, with ${limits.join(' and ')}` : ''}.`;
    const complete: Source['complete'] = (given) => {
      const { options, notes } = source.complete(given);
      return { options, notes: [note, ...notes] };
    };
    return solveModel({ ...source, taken, complete, began }, this.options, from);
  }
}

/** A later solve claims no more than the earlier ones, on which its limits rest. */
function qualified(result: Result, { status, code, message, search }: Result): Result {
  if (result.status !== 'optimal') return result;
  if (status !== 'optimal') return Object.assign(result, { status, code, message });
  const isLocal = search?.global === false && result.search?.global;
  return isLocal ? Object.assign(result, { message, search: { ...result.search, global: false } }) : result;
}

/** The earlier point is a solution, whatever the later solve has failed to find. */
function unfinished(reached: Result, failed: Result, { name }: Aim): Result {
  const isLimit = failed.status === 'limit';
  const code = !isLimit ? Code.FeasibleNoProgress : (WITH_POINT.get(failed.code) ?? failed.code);
  const message = `${messageOf(code)} The point is that of the goals before ${name}.`;
  return Object.assign(reached, { status: statusOf(code), code, message });
}

const WITH_POINT = new Map<Code, Code>([
  [Code.IterationLimit, Code.IterationLimitFeasible],
  [Code.TimeLimit, Code.TimeLimitFeasible],
  [Code.EvaluationLimit, Code.EvaluationLimitFeasible],
  [Code.NodeLimit, Code.NodeLimitFeasible],
  [Code.SolveLimit, Code.SolveLimitFeasible],
]);

/** @internal */
export async function solveInOrder(solver: GoalSolver, goals: unknown): Promise<Result> {
  const aims = solver.aimsOf(goals, [...GOAL_FIELDS, 'relativeTolerance', 'absoluteTolerance']);
  if (aims.length === 0) throw modelError('solveInOrder needs at least one goal.');
  const [result, bests] = await solver.inOrder(aims);
  const values = solver.valuesAt(result, aims);
  return Object.assign(result, {
    goals: aims.map(({ name }, k) => ({ name, value: values[k], best: bests[k] ?? NaN })),
  });
}
