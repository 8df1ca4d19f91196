// Turns a solve's events into lines of text, as many as `outlev` asks for.
import type { IterationEvent, NodeEvent, SolverEvent } from '../core/events.js';
import type { Counts } from '../core/monitor.js';
import { printable } from '../core/printable.js';
import type { Result } from '../core/result.js';
import { diagnosisLines, type Diagnosis, type Examined } from '../diagnose/diagnosis.js';
import { namesOf } from '../diagnose/wording.js';
import { rowName, variableName, type Names } from '../graph/algebraic-model.js';
import type { Settings } from '../options/settings.js';
import { CONTROLS } from '../options/table.js';
import { headerLines, summaryLines } from './log-sections.js';
import { exponent, Table, valueLines, type Column } from './log-table.js';
import { missLines, rangeLines, solutionLines } from './solution.js';

export interface Log {
  /** The model's size, and the options that differ from their defaults. */
  readonly header: () => void;
  readonly event: (event: SolverEvent) => void;
  /** The verdict, the counts, the solution and the diagnosis. `rest` tells how to get all of a large solution. */
  readonly summary: (result: Result, diagnosis?: Diagnosis, rest?: string) => void;
}

type Write = (line: string) => void;

const LEVEL = CONTROLS.outlev.words;

/** `counts` are those of the solve's monitor. A log serves one solve. */
export function createLog(output: Write, settings: Settings, subject: Examined, counts: Readonly<Counts>): Log {
  const level = LEVEL[settings.outlev];
  if (level === LEVEL.none) return { header() {}, event() {}, summary() {} };
  const names = namesOf(subject);
  const write: Write = (line) => output(printable(line));
  const writeAll = (lines: Iterable<string>): void => {
    for (const line of lines) write(line);
  };
  const iterations = new Table(write, level >= LEVEL.iter_verbose ? withCounts(counts) : ITERATION_COLUMNS);
  const nodes = new Table(write, NODE_COLUMNS);
  const nodeIsDue = nodeSchedule(settings.mip_outinterval);

  function iteration(event: IterationEvent): void {
    iterations.add(event, level >= LEVEL.iter || event.iteration % 10 === 0);
    if (level < LEVEL.iter_x) return;
    const { x, z, constraints, lambda } = event.point();
    // The Lagrangian's multipliers, signed as the result's duals are.
    const price = (multiplier: number): number => (subject.problem.maximize ? multiplier : -multiplier);
    const point = { x, constraints, duals: lambda.map(price), reducedCosts: z.map(price) };
    writeAll(pointLines(point, names, level === LEVEL.all));
    iterations.repeatHeading();
  }

  function flush(): void {
    iterations.flush();
    nodes.flush();
  }

  return {
    header: () => writeAll(headerLines(subject.problem, settings)),
    event(event) {
      if (event.type === 'iteration') {
        if (level >= LEVEL.iter_10) iteration(event);
      } else if (event.type === 'node') {
        if (level >= LEVEL.iter_10 && settings.mip_outlevel === 'iters') nodes.add(event, nodeIsDue(event));
      } else {
        flush();
        write(event.type === 'warning' ? `Warning: ${event.text}` : event.text);
      }
    },
    summary(result, diagnosis, rest) {
      flush();
      writeAll(summaryLines(result));
      const isUsable = result.feasible && result.status !== 'unbounded';
      if (rest && isUsable && level < LEVEL.iter_x) writeAll(['', ...solutionLines(subject, result, rest)]);
      if (isUsable) writeAll(missLines(result));
      if (rest || settings.ranges === 'yes') writeAll(rangeLines(subject, result));
      if (diagnosis) writeAll(['', ...diagnosisLines(diagnosis)]);
      if (level >= LEVEL.iter_x) writeAll(pointLines(result, names, level === LEVEL.all));
    },
  };
}

const ITERATION_COLUMNS: readonly Column<IterationEvent>[] = [
  ['Iter', 6, (event) => event.iteration],
  ['Objective', 16, (event) => exponent(event.objective, 7)],
  ['Feas error', 12, (event) => exponent(event.feasibilityError, 2)],
  ['Opt error', 11, (event) => exponent(event.optimalityError, 2)],
  ['Step', 10, (event) => exponent(event.stepNorm, 2)],
  ['Barrier', 9, (event) => exponent(event.barrierParameter, 1)],
  ['Radius', 9, (event) => exponent(event.trustRadius, 1)],
  ['Kind', 13, (event) => event.step],
];

function withCounts(counts: Readonly<Counts>): Column<IterationEvent>[] {
  return [
    ...ITERATION_COLUMNS,
    ['Functions', 11, () => counts.functionEvaluations],
    ['Gradients', 11, () => counts.gradientEvaluations],
    ['Hessians', 10, () => counts.hessianEvaluations],
    ['CG', 7, () => counts.cgIterations],
  ];
}

const NODE_COLUMNS: readonly Column<NodeEvent>[] = [
  ['Nodes', 8, (event) => event.nodes],
  ['Open', 8, (event) => event.openNodes],
  ['Bound', 16, (event) => exponent(event.bound, 7)],
  ['Incumbent', 16, (event) => exponent(event.incumbent, 7)],
  ['Gap', 10, (event) => (Number.isFinite(event.relativeGap) ? `${(100 * event.relativeGap).toFixed(2)}%` : '')],
  ['Found by', 20, (event) => event.foundBy ?? ''],
];

/** The first node, each new incumbent, and each multiple of `interval` that the count reaches or jumps over. */
function nodeSchedule(interval: number): (event: NodeEvent) => boolean {
  let next = 0;
  return ({ nodes, foundBy }) => {
    if (nodes < next) return foundBy !== undefined;
    next = interval > 0 ? nodes - (nodes % interval) + interval : 0;
    return true;
  };
}

function* pointLines(
  { x, constraints, duals, reducedCosts }: Pick<Result, 'x' | 'constraints' | 'duals' | 'reducedCosts'>,
  names: Names,
  withMultipliers: boolean,
): Generator<string> {
  const variable = (j: number): string => variableName(names, j);
  yield* valueLines('Variable', variable, withMultipliers ? { Value: x, 'Reduced cost': reducedCosts } : { Value: x });
  if (withMultipliers) yield* valueLines('Constraint', (i) => rowName(names, i), { Value: constraints, Dual: duals });
}
