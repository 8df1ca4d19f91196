// The usual shapes of peaks, each with an area of 1.
import { Op } from '../graph/graph.js';
import { add, div, exp, hypot, mul, pow, sub } from './arithmetic.js';
import { elementwise } from './collections.js';
import type { Expression } from './handles.js';
import { applied, checkedTerms } from './operands.js';
import type { Elementwise } from './shapes.js';

const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
/** A Gaussian's half width at half height, in standard deviations. */
const HALF_WIDTH = Math.sqrt(2 * Math.LN2);
/** A Gaussian part of this share of gamma changes no digit of a Voigt profile, and keeps it defined at sigma = 0. */
const LEAST_SIGMA = 1e-9;

function peak<Args extends unknown[]>(name: string, shape: (...all: Expression[]) => Expression): Elementwise<Args> {
  return elementwise(name, (...operands) => shape(...checkedTerms(name, operands)), shape.length);
}

/** The normal density with this standard deviation. */
export const gaussian = peak<[x: unknown, centre: unknown, sigma: unknown]>('gaussian', (x, centre, sigma) =>
  div(exp(mul(-0.5, pow(div(sub(x, centre), sigma), 2))), mul(ROOT_TWO_PI, sigma)),
);

/** The Cauchy density with this half width at half height. */
export const lorentzian = peak<[x: unknown, centre: unknown, gamma: unknown]>('lorentzian', (x, centre, gamma) =>
  div(div(gamma, Math.PI), add(pow(sub(x, centre), 2), pow(gamma, 2))),
);

/** A Gaussian mixed with this share of a Lorentzian. Both have the half width `gamma` at half height. */
export const pseudoVoigt = peak<[x: unknown, centre: unknown, gamma: unknown, share: unknown]>(
  'pseudoVoigt',
  (x, centre, gamma, share) =>
    add(mul(sub(1, share), gaussian(x, centre, div(gamma, HALF_WIDTH))), mul(share, lorentzian(x, centre, gamma))),
);

/** The convolution of `gaussian` with `lorentzian`, for gamma ≥ 0. */
export const voigt = peak<[x: unknown, centre: unknown, sigma: unknown, gamma: unknown]>(
  'voigt',
  (x, centre, sigma, gamma) => {
    const unit = mul(Math.SQRT2, hypot(sigma, mul(LEAST_SIGMA, gamma)));
    return div(applied(Op.Faddeeva, div(sub(x, centre), unit), div(gamma, unit)), mul(Math.sqrt(Math.PI), unit));
  },
);
