// What the summary of a fit has to say.
import { brief, counted } from '../diagnose/wording.js';
import type { Prediction } from './definition.js';
import type { Figures, FitRecord } from './record.js';
import { coverageFactor } from './student.js';
import type { Estimate, Findings } from './summary.js';

/** The parameters whose correlations are looked at, and by default those that are shown. */
const FEW = 40;

/** What the command has been asked for, by name. */
export interface Extras {
  readonly mostShown?: number;
  readonly profiles?: Record<string, Estimate['profile']>;
  readonly derived?: Record<string, Prediction>;
}

export function findingsOf(result: Figures, record: FitRecord, errors: Float64Array, extras: Extras = {}): Findings {
  const { unknowns, descent, verdict, scatter } = record;
  const { names, lower, upper } = unknowns;
  const { mostShown = FEW, profiles = {}, derived = {} } = extras;
  // Of many parameters, those that all sets share come first.
  const isShared = (j: number): number => Number(unknowns.places.has(names[j]));
  const order = [...names.keys()].sort((a, b) => (names.length > FEW ? isShared(b) - isShared(a) : 0));
  const factor = coverageFactor(0.95, scatter.freedomOfErrors);
  const estimates = order.slice(0, mostShown).map((j): Estimate => {
    const [name, value, standardError] = [names[j], descent.at.x[j], errors[j]];
    const held = verdict.onBound[j] ? (lower[j] === upper[j] ? 'held' : 'on its bound') : undefined;
    const profile = Object.hasOwn(profiles, name) ? profiles[name] : undefined;
    return {
      name,
      value,
      standardError,
      lower: value - factor * standardError,
      upper: value + factor * standardError,
      held,
      profile,
    };
  });
  const correlations = order.slice(0, FEW).flatMap((i, k) => {
    const row = verdict.uncertainty.times(new Float64Array(names.length).fill(scatter.variance, i, i + 1));
    return order
      .slice(0, k)
      .map((j) => ({ pair: `${names[j]} and ${names[i]}`, value: row[j] / errors[i] / errors[j] }));
  });
  return {
    heading: `${result.message} (${result.status}, ${counted(result.counts.iterations, 'iteration')})`,
    estimates: [...estimates, ...Object.entries(derived).map(([name, estimate]) => ({ ...estimate, name }))],
    more: names.length - estimates.length,
    figures: figuresOf(result, record),
    correlations,
    warnings: result.warnings,
  };
}

function figuresOf(result: Figures, { descent, verdict, errors, scatter }: FitRecord): Findings['figures'] {
  const { isAbsolute, scale, options } = errors;
  const figures: Findings['figures'] = [
    ['Points', String(descent.misfit.size)],
    ['Degrees of freedom', String(scatter.degreesOfFreedom)],
  ];
  const add = (label: string, value = NaN, digits = 6): unknown =>
    Number.isFinite(value) && figures.push([label, brief(value, digits)]);
  if (options.likelihood) figures.push(['Likelihood', options.likelihood]);
  add('Deviance', result.deviance);
  add(isAbsolute ? 'Chi-square' : 'Sum of squares', scatter.chiSquare);
  add(isAbsolute ? 'Reduced chi-square' : 'Mean square', result.reducedChiSquare, 4);
  add('R-squared', result.rSquared);
  add('AIC', result.aic);
  add('BIC', result.bic);
  if (scale) figures.push(['Loss', `${options.loss}, scale ${brief(scale, 3)}`]);
  for (const { name } of verdict.binding) figures.push(['Binding constraint', name]);
  return figures;
}
