// Student's quantile. This adds 0.4 kB to a page, gzipped, where jstat adds 18 kB and @stdlib's quantile 52 kB.
import { erf } from '../graph/special-functions.js';

/** With more degrees of freedom, Student's distribution is the normal one to five digits. */
const NORMAL_FROM = 1e5;

/** The chance that |T| < √ν·tan θ (Abramowitz and Stegun, 26.7.3 and 26.7.4). */
function within(theta: number, freedom: number): number {
  if (freedom >= NORMAL_FROM) return erf(Math.tan(theta) * Math.sqrt(NORMAL_FROM / 2));
  const cosine = Math.cos(theta);
  const isOdd = freedom % 2 === 1;
  let sum = 0;
  for (let k = isOdd ? 3 : 2, term = isOdd ? cosine : 1; k <= freedom; k += 2) {
    sum += term;
    term *= (cosine * cosine * (k - 1)) / k;
  }
  return isOdd ? (2 / Math.PI) * (theta + Math.sin(theta) * sum) : Math.sin(theta) * sum;
}

/** The standard errors on either side of an estimate that cover the truth with probability `level`. */
export function coverageFactor(level: number, freedom: number): number {
  if (!(freedom > 0)) return NaN;
  let [low, high] = [0, Math.PI / 2];
  for (let halving = 0; halving < 52; halving++) {
    const middle = (low + high) / 2;
    if (within(middle, freedom) < level) low = middle;
    else high = middle;
  }
  return Math.sqrt(Math.min(freedom, NORMAL_FROM)) * Math.tan(low);
}
