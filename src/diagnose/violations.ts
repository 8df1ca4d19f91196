import { interruption, type Monitor } from '../core/monitor.js';
import type { FeasibilityTolerances, Problem } from '../core/problem.js';
import type { Result } from '../core/result.js';
import { allFinite, clamp, violation } from '../core/vector.js';
import type { Settings } from '../options/settings.js';
import { rowsOf } from '../verdict/activity.js';
import { evaluateAt } from '../verdict/assess.js';
import { Feasibility } from '../verdict/feasibility.js';
import { affordsDerivatives } from './derivatives.js';
import type { Examined, Finding } from './diagnosis.js';
import { largest } from './select.js';
import { brief, demand, finding } from './wording.js';

const LISTED = 5;

/** A value this near to a whole number is one, whatever rounding did to it. */
export const WHOLE = 1e-6;

/** For each constraint, its violation at x as a multiple of what the verdict allows. */
export function excessesAt(problem: Problem, x: Float64Array, tolerances: FeasibilityTolerances): Float64Array {
  const at = evaluateAt(problem, x);
  const feasibility = new Feasibility(problem, tolerances);
  return at.constraints.map((_, i) => feasibility.rowExcess(at, i));
}

/** The constraints that are furthest from being met at x. */
export function mostViolated(subject: Examined, x: Float64Array, tolerances: FeasibilityTolerances): Finding[] {
  return worstOf(subject, constraintsAt(subject.problem, x), excessesAt(subject.problem, x, tolerances));
}

/**
 * The same for a result. After an interruption nothing is evaluated, so each violation is measured in its row's unit.
 */
export function mostViolatedIn(subject: Examined, result: Result, settings: Settings, monitor: Monitor): Finding[] {
  const { x, constraints } = result;
  const hasTime = interruption(monitor, false) === undefined && affordsDerivatives(subject.problem);
  if (hasTime && allFinite(x)) return mostViolated(subject, x, settings);
  const { lower, upper, unit } = rowsOf(subject.problem, result);
  const excess = (value: number, i: number): number =>
    violation(value, lower[i], upper[i]) / (settings.feastol * unit[i]);
  return worstOf(subject, constraints, constraints.map(excess));
}

function worstOf(subject: Examined, c: Float64Array, excesses: Float64Array): Finding[] {
  const { m, rowLower, rowUpper } = subject.problem;
  return largest(m, LISTED, (i) => excesses[i] - 1).map((index) => {
    const rest = `is ${brief(c[index], digitsToTell(c[index], rowLower[index], rowUpper[index]))} but must ${demand(rowLower[index], rowUpper[index])}`;
    return finding(subject, 'violated', { about: 'constraint', index }, rest);
  });
}

/** Enough digits to show a violation that is small beside the value. */
function digitsToTell(value: number, lower: number, upper: number): number {
  return clamp(Math.ceil(Math.log10(Math.abs(value) / violation(value, lower, upper))) + 1 || 0, 6, 16);
}

/** The variables and constraints whose own bounds leave no value. */
export function emptyRanges(subject: Examined): Finding[] {
  const { problem } = subject;
  const findings: Finding[] = [];
  const inspect = (about: 'variable' | 'constraint', index: number, lower: number, upper: number): void => {
    const rest = whyEmpty(lower, upper, about === 'variable' && problem.integer[index] === 1);
    if (rest) findings.push(finding(subject, 'conflict', { about, index }, rest));
  };
  for (let j = 0; j < problem.n; j++) inspect('variable', j, problem.lower[j], problem.upper[j]);
  for (let i = 0; i < problem.m; i++) inspect('constraint', i, problem.rowLower[i], problem.rowUpper[i]);
  return findings;
}

function whyEmpty(lower: number, upper: number, integer: boolean): string | undefined {
  if (lower > upper) return `has its lower bound ${brief(lower, 12)} above its upper bound ${brief(upper, 12)}`;
  if (lower === Infinity || upper === -Infinity) return `must ${demand(lower, upper)}`;
  if (integer && Math.ceil(lower - WHOLE) > upper + WHOLE) return `must be whole and ${demand(lower, upper)}`;
  return undefined;
}

/** The constraint values at x. */
function constraintsAt(problem: Problem, x: Float64Array): Float64Array {
  const c = new Float64Array(problem.m);
  problem.values(x, c);
  return c;
}
