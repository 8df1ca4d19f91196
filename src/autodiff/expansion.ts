import type { LiftedFunctions } from './lifted.js';

/** At most how many entries the gradients have once the intermediates are written out. */
export interface Expansion {
  /** Of any one intermediate. */
  readonly longest: number;
  /** Of all the rows. */
  readonly jacobian: number;
}

export function expansionOf({ n, intermediates, functions, jacobian: { start, column } }: LiftedFunctions): Expansion {
  const lengths = new Float64Array(intermediates);
  let [longest, jacobian] = [0, 0];
  for (let f = 0; intermediates > 0 && f < functions - 1; f++) {
    // The intermediates come last in each row.
    let length = start[f + 1] - start[f];
    for (let k = start[f + 1] - 1; k >= start[f] && column[k] >= n; k--) length += lengths[column[k] - n] - 1;
    length = Math.min(length, n);
    if (f < intermediates) longest = Math.max(longest, (lengths[f] = length));
    else jacobian += length;
  }
  return { longest, jacobian };
}
