import { lowerMedian } from '../core/vector.js';
import { brief, listed } from '../diagnose/wording.js';
import { ROUNDING_MARGIN } from './doubts.js';
import type { FitRecord } from './record.js';

/** Counts scatter too much if chi-square and the deviance both exceed their freedom by this ratio, and so many deviations. */
const OVERDISPERSED = { ratio: 1.5, deviations: 4 };

/** What makes a fit's parameters or their errors doubtful. */
export function warningsOf({ unknowns, descent, verdict, errors, scatter, curve }: FitRecord): string[] {
  const { at, misfit } = descent;
  const { uncertainty, onBound } = verdict;
  const { names, lower, upper } = unknowns;
  const warnings: string[] = [];
  const tell = (which: (j: number) => boolean, words: (list: string, isOne: boolean) => string): void => {
    const chosen = names.filter((_, j) => which(j));
    if (chosen.length > 0) warnings.push(words(listed(chosen), chosen.length === 1));
  };
  tell(
    (j) => uncertainty.isIdle(j),
    (list, isOne) => `The data cannot identify ${list}: at this fit ${isOne ? 'it has' : 'they have'} no effect.`,
  );
  tell(
    (j) => uncertainty.isUnidentified(j) && !uncertainty.isIdle(j),
    (list) => `The data cannot identify ${list}: other combinations of them fit as well. Hold one, or take it out.`,
  );
  tell(
    (j) => onBound[j] && lower[j] < upper[j],
    (list, isOne) =>
      `${list} ${isOne ? 'is on its bound' : 'are on their bounds'}. The other errors assume that ${isOne ? 'it stays' : 'they stay'} there.`,
  );
  if (scatter.degreesOfFreedom <= 0 && !errors.isAbsolute) {
    warnings.push('There are no more points than parameters, so no scatter is left to give standard errors.');
  }
  const { differences } = misfit.field;
  const noisy = differences?.noise?.filter((_, i) => differences.isNoisy(i));
  if (noisy && noisy.length > misfit.size / 2 && at.noise / at.rounding > ROUNDING_MARGIN && at.rounding > 0) {
    const size = lowerMedian(noisy);
    warnings.push(`The function is rounded or noisy, by about ${brief(size, 1)}, which limits the fit's accuracy.`);
  }
  const { likelihood } = errors;
  if (!likelihood) return warnings;
  const edge = misfit.values.findIndex((mean, i) => misfit.factors?.[i] !== 0 && (mean < 0 || mean > likelihood.most));
  if (edge >= 0) {
    const place = `${Math.round(Math.abs(misfit.values[edge]))} in ${curve!.table.placeOf(edge)}`;
    warnings.push(
      `The curve is held at ${place}. The standard errors assume that it stays there, and a profile does not.`,
    );
  }
  const { degreesOfFreedom, chiSquare } = scatter;
  const misses = Math.min(chiSquare, 2 * at.cost) / degreesOfFreedom;
  if (misses > Math.max(OVERDISPERSED.ratio, 1 + OVERDISPERSED.deviations * Math.sqrt(2 / degreesOfFreedom))) {
    const times = brief(Math.sqrt(chiSquare / degreesOfFreedom), 2);
    warnings.push(`The data scatter ${times} times as much as the likelihood allows, so the errors are too small.`);
  }
  return warnings;
}
