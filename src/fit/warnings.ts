import { brief, listed } from '../diagnose/wording.js';
import type { FitRecord } from './record.js';

/** What makes a fit's parameters or their errors doubtful. */
export function warningsOf({ unknowns, misfit, at, ending, uncertainty, isAbsolute }: FitRecord): string[] {
  const { names, lower, upper } = unknowns;
  const warnings: string[] = [];
  const tell = (which: (j: number) => boolean, words: (list: string, isOne: boolean) => string): void => {
    const chosen = names.filter((_, j) => which(j));
    if (chosen.length > 0) warnings.push(words(listed(chosen), chosen.length === 1));
  };
  tell(
    (j) => uncertainty.isUnidentified[j] && uncertainty.isIdle[j],
    (list, isOne) => `The data cannot identify ${list}: at this fit ${isOne ? 'it has' : 'they have'} no effect.`,
  );
  tell(
    (j) => uncertainty.isUnidentified[j] && !uncertainty.isIdle[j],
    (list) => `The data cannot identify ${list}: other combinations of them fit as well. Hold one, or take it out.`,
  );
  tell(
    (j) => ending.onBound[j] && lower[j] < upper[j],
    (list, isOne) =>
      `${list} ${isOne ? 'is on its bound' : 'are on their bounds'}. The other errors assume that ${isOne ? 'it stays' : 'they stay'} there.`,
  );
  if (uncertainty.degreesOfFreedom <= 0 && !isAbsolute) {
    warnings.push('There are no more points than parameters, so no scatter is left to give standard errors.');
  }
  const { differences } = misfit.field;
  const noisy = differences?.noise.filter((_, i) => differences.isNoisy(i)) ?? [];
  if (noisy.length > at.residuals.length / 2) {
    warnings.push(
      `The function is rounded or noisy, by about ${brief(noisy.toSorted()[noisy.length >> 1], 1)}, which limits the fit's accuracy.`,
    );
  }
  return warnings;
}
