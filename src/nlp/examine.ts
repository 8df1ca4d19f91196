import { createMonitor, type Monitor } from '../core/monitor.js';
import type { Point, Problem } from '../core/problem.js';
import type { Settings } from '../options/settings.js';
import { ScaledProblem } from '../transform/scaling.js';
import { type Judgement } from '../verdict/certificate.js';
import { SLACK } from '../verdict/sizes.js';
import { unitSizes, type Offender } from '../verdict/sizes.js';
import { unstationary } from '../verdict/stationarity.js';
import { Verdict } from '../verdict/verdict.js';
import { exactMatrix } from './curvature/exact.js';
import { Iterate } from './iterate.js';
import { NewtonProbe } from './newton-probe.js';

/** What keeps a feasible point from being optimal, as far as its derivatives show. Counts no work. */
export function examine(original: Problem, point: Point, settings: Settings, monitor: Monitor): Offender | undefined {
  const usesHessian = settings.hessopt === 'exact';
  const scaled = new ScaledProblem(original, { enabled: settings.scale === 'yes', usesHessian });
  const { problem } = scaled;
  scaled.choose(point);
  const { x, lambda, z } = scaled.forward(point) as Point;
  const iterate = new Iterate(problem, x);
  iterate.lambda.set(lambda);
  iterate.z.set(z);
  if (!iterate.evaluate() || !iterate.differentiate()) return undefined;
  const verdict = new Verdict(problem, settings);
  const offender = unstationary(problem, iterate, unitSizes(problem), SLACK * verdict.tolerance);
  const curvature = !offender && usesHessian && exactMatrix(problem);
  if (!curvature) return offender;
  const probe = new NewtonProbe(problem, curvature);
  probe.monitor = createMonitor({ deadline: monitor.deadline, stopRequested: monitor.stopRequested });
  return probe.take(iterate) ? longestMove(verdict.certify(iterate, probe.step)) : undefined;
}

function longestMove({ length, longest }: Judgement): Offender | undefined {
  return length > 1 ? { about: 'variable', index: longest, factor: length } : undefined;
}
