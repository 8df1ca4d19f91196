import { Degree, type Box, type Problem } from '../../core/problem.js';
import { scale } from '../../core/vector.js';
import { copyOf } from '../box.js';
import { widened } from '../subproblems/derived.js';

/** The objective weight·f(x) + Σ (linear[j]·x[j] + ½·curvature[j]·x[j]²), which the heuristics rewrite as they go. */
export interface Penalty {
  weight: number;
  readonly linear: Float64Array;
  /** Only for integer variables. */
  readonly curvature: Float64Array;
}

/** The model's constraints within a copy of `box`, under an objective that penalises fractional values. */
export function penalisedProblem(original: Problem, box: Box): { problem: Problem; terms: Penalty } {
  const { n, integer, hessianPattern, hessian, hessianProduct } = original;
  const terms: Penalty = { weight: 0, linear: new Float64Array(n), curvature: new Float64Array(n) };
  const { linear, curvature } = terms;
  const second = hessianPattern && widened(hessianPattern, (j) => (integer[j] ? [j] : []));
  const inner = new Float64Array(second?.old.length ?? 0);
  const problem: Problem = {
    ...original,
    ...copyOf(box),
    objectiveDegree: Degree.General,
    hessianPattern: second?.pattern,
    values(x, c) {
      let objective = terms.weight * original.values(x, c);
      for (let j = 0; j < n; j++) objective += (linear[j] + 0.5 * curvature[j] * x[j]) * x[j];
      return objective;
    },
    derivatives(x, gradient, jacobian) {
      original.derivatives(x, gradient, jacobian);
      scale(gradient, terms.weight);
      for (let j = 0; j < n; j++) gradient[j] += linear[j] + curvature[j] * x[j];
    },
    hessian:
      hessian &&
      second &&
      ((x, weight, lambda, entries) => {
        hessian(x, weight * terms.weight, lambda, inner);
        entries.fill(0);
        for (let k = 0; k < inner.length; k++) entries[second.old[k]] = inner[k];
        for (const k of second.added) entries[k] += weight * curvature[second.pattern.column[k]];
      }),
    hessianProduct:
      hessianProduct &&
      ((x, weight, lambda, v, out) => {
        hessianProduct(x, weight * terms.weight, lambda, v, out);
        for (let j = 0; j < n; j++) out[j] += weight * curvature[j] * v[j];
      }),
  };
  return { problem, terms };
}
