import type { Criterion } from '../nlp/least-squares/misfit.js';

/** A function ρ of a residual u, in units of the loss's scale, that is u²/2 near 0. */
export interface Loss {
  readonly value: (u: number) => number;
  /** ρ′(u) / u, by which a square is weighted. */
  readonly weight: (u: number) => number;
  /** ρ″(u) */
  readonly curvature: (u: number) => number;
  /** The scale, in standard deviations, at which it has 95% of the efficiency of squares on normal errors. */
  readonly tuning: number;
}

export const ROBUST_LOSSES: Record<string, Loss> = {
  huber: {
    value: (u) => (Math.abs(u) <= 1 ? (u * u) / 2 : Math.abs(u) - 0.5),
    weight: (u) => 1 / Math.max(1, Math.abs(u)),
    curvature: (u) => Number(Math.abs(u) <= 1),
    tuning: 1.345,
  },
  soft_l1: {
    value: (u) => (u * u) / (1 + Math.sqrt(1 + u * u)),
    weight: (u) => 1 / Math.sqrt(1 + u * u),
    curvature: (u) => (1 + u * u) ** -1.5,
    tuning: 1.287,
  },
  cauchy: {
    value: (u) => Math.log1p(u * u) / 2,
    weight: (u) => 1 / (1 + u * u),
    curvature: (u) => (1 - u * u) / (1 + u * u) ** 2,
    tuning: 2.385,
  },
};

/** `scale` is the weighted residual at which the loss sets in. */
export function robustCriterion(loss: Loss, scale: number): Criterion {
  const weight: Criterion['weight'] = (value, observed, factor) =>
    factor * factor * loss.weight((factor * (value - observed)) / scale);
  return {
    cost: (value, observed, factor) => scale * scale * loss.value((factor * (value - observed)) / scale),
    derivative: (value, observed, factor) => weight(value, observed, factor) * (value - observed),
    weight,
  };
}
