import type { Result } from '../core/result.js';
import { examine } from '../nlp/examine.js';
import type { Settings } from '../options/settings.js';
import type { Monitor } from '../core/monitor.js';
import type { Examined, Finding } from './diagnosis.js';
import { finding } from './wording.js';

/** The variable or constraint at which a feasible point fails the optimality test. */
export function unsettled(subject: Examined, result: Result, settings: Settings, monitor: Monitor): Finding[] {
  const { problem } = subject;
  if (problem.complements.length > 0) return [];
  const multiplier = (price: number): number => (problem.maximize ? price : -price);
  const point = { x: result.x, lambda: result.duals.map(multiplier), z: result.reducedCosts.map(multiplier) };
  const offender = examine(problem, point, settings, monitor);
  if (!offender) return [];
  const rest =
    offender.about === 'variable'
      ? 'has not settled: moving it would still improve the objective'
      : 'has a price although it is not binding';
  return [finding(subject, 'unsettled', offender, rest)];
}
