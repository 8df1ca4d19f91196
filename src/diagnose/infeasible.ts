import type { Monitor } from '../core/monitor.js';
import { Degree } from '../core/problem.js';
import type { Result } from '../core/result.js';
import type { Task } from '../core/task.js';
import { clamp } from '../core/vector.js';
import { hasDisjunctions, heldAt } from '../graph/disjunctions.js';
import { exactBounds } from '../lp/linearize.js';
import type { Settings } from '../options/settings.js';
import { assess, pointWithin } from '../verdict/assess.js';
import { groupSentences, groupsOf, type ConflictGroup } from './conflict-groups.js';
import { reduceConflict, type Conflict } from './deletion-filter.js';
import type { Advice, Diagnosis, Examined, Finding, Refutation } from './diagnosis.js';
import { linkedOf } from './linked.js';
import { Prober, type Verdict } from './prober.js';
import { findRemedies } from './remedies.js';
import { largest } from './select.js';
import { suspects } from './suspects.js';
import { emptyRanges, mostViolated, mostViolatedIn, WHOLE } from './violations.js';
import { brief, demand, finding } from './wording.js';

const FRACTIONS_LISTED = 5;
/**
 * The iteration limit of the solves that look for a first conflict. It is high, as without one there is no diagnosis.
 */
const PATIENCE = 400;
/**
 * The budgets on a large model, in iterations of a barrier method, of which a linear model's solve takes about 15. The first
 * is seldom spent, as the search ends with the first conflict.
 */
const BUDGET = { search: 200, reduction: 15, remedies: 25 };

const TRY_OTHER_STARTS: Advice = {
  text: 'If the model should be feasible, try another start, or ms_enable=yes.',
  control: 'ms_enable',
  value: 'yes',
};

export function* diagnoseInfeasible(
  subject: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Task<Diagnosis | Refutation> {
  const cause = yield* findCause(subject, result, settings, monitor);
  if ('witness' in cause) return cause;
  const { advice, ...explained } = cause;
  // No other start can undo a proof.
  return advice && !result.search?.global ? { ...explained, advice } : explained;
}

function* findCause(
  subject: Examined,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Task<Diagnosis | Refutation> {
  const { problem } = subject;
  const empty = emptyRanges(subject);
  if (empty.length > 0) {
    const summary = 'No value fits these bounds:';
    return { kind: 'infeasible', summary, findings: empty, verified: true, minimal: empty.length === 1 };
  }

  const linked = linkedOf(subject);
  const near = linked.forward(
    problem.lower.map((lower, j) => clamp(Number.isFinite(result.x[j]) ? result.x[j] : 0, lower, problem.upper[j])),
  );
  const spare = spareIterations(linked, result);
  const createProber = (budget: number): Prober => new Prober(linked, near, settings, monitor, Math.max(budget, spare));
  const prober = createProber(BUDGET.search);
  let verdict: Verdict = { kind: 'unknown' };
  for (const set of prober.exhausted ? [] : suspects(linked, result, settings)) {
    verdict = yield* prober.probe(set, PATIENCE);
    if (verdict.kind === 'conflict') break;
  }

  if (verdict.kind === 'conflict') {
    const conflict = yield* reduceConflict(createProber(BUDGET.reduction), verdict.weights);
    const groups = groupsOf(linked, conflict);
    const remedies = yield* findRemedies(linked, groups, createProber(BUDGET.remedies));
    return { ...describe(linked, conflict, groups), remedies };
  }
  if (verdict.kind === 'met') {
    const x = verdict.x.slice(0, problem.n);
    return refutationAt(subject, x, settings) ?? describeRelaxation(subject, x, settings);
  }
  const summary = 'No conflicting set could be confirmed. These constraints are furthest from being met:';
  const findings = mostViolatedIn(subject, result, settings, monitor);
  return { kind: 'infeasible', summary, findings, verified: false, minimal: false };
}

/** The refutation of "infeasible", if x with its integers rounded is feasible for the whole model. */
function refutationAt({ problem, model }: Examined, x: Float64Array, settings: Settings): Refutation | undefined {
  const rounded = x.map((value, j) => (problem.integer[j] ? Math.round(value) + 0 : value));
  // Meeting a set may change a binary variable, and so which indicator constraints apply.
  const point = pointWithin(heldAt(problem, model, rounded), rounded);
  const held = heldAt(problem, model, point.x);
  const witness = assess(held, point, settings);
  return witness.feasible && exactBounds(held, settings)(witness.x) ? { witness } : undefined;
}

/**
 * The iterations of one more solve, or on a small model those of a fraction of a second. Callbacks get fewer, as they may be
 * slow. Pivots and the nodes of a search are no measure of a barrier's iterations.
 */
function spareIterations({ problem, model }: Examined, { counts, method, search }: Result): number {
  const size = problem.n + problem.m + problem.jacobianPattern.column.length + (model?.graph.op.length ?? 0);
  const solve = method === 'simplex' || search ? 0 : Math.min(counts.iterations, 100);
  return Math.max(solve, Math.min(model ? 1500 : 300, 1e6 / size));
}

function describe(
  subject: Examined,
  { members, verified, minimal }: Conflict,
  grouped: readonly ConflictGroup[],
): Diagnosis {
  const { m, lower, upper, rowLower, rowUpper, rowDegree } = subject.problem;
  const rows = members.filter((item) => item < m);
  const bounds = members.filter((item) => item >= m).map((item) => item - m);
  const member = (about: Finding['about'], index: number, from: number, to: number): Finding =>
    finding(subject, 'conflict', { about, index }, `must ${demand(from, to)}`);
  const findings = [
    ...rows.map((i) => member('constraint', i, rowLower[i], rowUpper[i])),
    ...bounds.map((j) => member('variable', j, lower[j], upper[j])),
  ];

  const linear = rows.every((i) => rowDegree[i] === Degree.Linear);
  const where = linear ? '' : ' near the point reached';
  const these = `These ${members.length} requirements`;
  let summary = `${these} cannot all be met${where}; without any one of them, the others can:`;
  if (!minimal) summary = `${these} cannot all be met${where}, though fewer of them may conflict too:`;
  if (members.length === 1) summary = `This constraint cannot be met${where}, even on its own:`;
  if (!verified) summary = 'These requirements seem to conflict, but were not tested on their own:';
  const waived = waivedIn(subject);
  if (waived && verified)
    summary = `${waived} are not the cause: the model is infeasible even without them. ${summary}`;
  const groups = groupSentences(subject, grouped, findings);
  const extras = {
    ...(groups && { groups }),
    ...(waived && { relaxed: true }),
    ...(!linear && { advice: TRY_OTHER_STARTS }),
  };
  return { kind: 'infeasible', summary, findings, verified, minimal, ...extras };
}

/** What the search for a conflict leaves out of the model, if anything. */
function waivedIn({ problem, model }: Examined): string | undefined {
  if (hasDisjunctions(model)) return 'Whole values and either-or conditions';
  if (problem.integer.includes(1)) return 'Whole values';
  return problem.complements.length > 0 ? 'The complementarity conditions' : undefined;
}

/** The constraints and bounds can all be met at x, so the cause is something else. */
function describeRelaxation(subject: Examined, x: Float64Array, settings: Settings): Diagnosis {
  const { problem } = subject;
  const unproved = { kind: 'infeasible', verified: false, minimal: false } as const;
  const fraction = (j: number): number => problem.integer[j] * Math.abs(x[j] - Math.round(x[j])) - WHOLE;
  const fractional = largest(problem.n, FRACTIONS_LISTED, fraction).map((index) => {
    const rest = `must be whole, but meets the constraints at ${brief(x[index], 4)}`;
    return finding(subject, 'fractional', { about: 'variable', index }, rest);
  });
  if (hasDisjunctions(subject.model)) {
    const summary =
      'The plain constraints and bounds can be met, so the conflict involves whole values, rules, SOS sets, semi-continuous variables or indicators.';
    return { ...unproved, summary, findings: fractional };
  }
  if (fractional.length > 0) {
    const rounded = x.map((value, j) => (problem.integer[j] ? Math.round(value) : value));
    const summary = 'The constraints can be met, but only with fractions. One such point, and what rounding it breaks:';
    return {
      ...unproved,
      summary,
      findings: [...fractional, ...mostViolated(subject, rounded, settings)],
    };
  }
  if (problem.complements.length > 0) {
    const summary = 'The constraints and bounds can be met, so the conflict involves the complementarity conditions.';
    return { ...unproved, summary, findings: [], advice: TRY_OTHER_STARTS };
  }
  const summary = 'The constraints and bounds can be met only within the tolerances, and not exactly.';
  return { ...unproved, summary, findings: [] };
}
