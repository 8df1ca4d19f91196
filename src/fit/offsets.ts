// A difference's first step is a share of its parameter. That leaps over the whole of a peak whose centre is a Unix time.
import { clamp } from '../core/vector.js';
import type { Field } from '../nlp/least-squares/field.js';
import { usualShare } from '../transform/stencil.js';
import type { Unknowns } from './unknowns.js';

/** A step is too long if the second difference is this share of the first. Shorter ones are tried, by these factors. */
const BENT = 0.01;
const SHORTER = [1e-2, 1e-4, 1e-6];

/** For each parameter, the longest first step over which the function is smooth at x. Noise is no smoother over a shorter one. */
export function smoothSteps(values: Field['values'], size: number, x: Float64Array, unknowns: Unknowns): Float64Array {
  const { lower, upper, places } = unknowns;
  const [below, here, above] = [0, 0, 0].map(() => new Float64Array(size));
  const bendOver = (share: number, from: number, to: number): number => {
    const moves = x.map((value, j) =>
      j < from || j >= to ? 0 : value + Math.min(share * Math.abs(value), value - lower[j], upper[j] - value) - value,
    );
    values(
      x.map((value, j) => clamp(value - moves[j], lower[j], upper[j])),
      below,
    );
    values(
      x.map((value, j) => clamp(value + moves[j], lower[j], upper[j])),
      above,
    );
    let [first, second] = [0, 0];
    for (let i = 0; i < size; i++) {
      first += (above[i] - below[i]) ** 2 || 0;
      second += (above[i] + below[i] - 2 * here[i]) ** 2 || 0;
    }
    return Math.sqrt(second / first);
  };
  const usual = usualShare({ central: true });
  const steps = x.map(() => Infinity);
  values(x, here);
  if (!(bendOver(usual, 0, x.length) > BENT * BENT)) return steps;
  for (const { at, length = 1 } of places.values()) {
    if (!(bendOver(usual, at, at + length) > BENT)) continue;
    const factor = SHORTER.find((each) => bendOver(each * usual, at, at + length) < BENT);
    for (let j = at; factor && j < at + length; j++) steps[j] = factor * usual * Math.abs(x[j]) || Infinity;
  }
  return steps;
}
