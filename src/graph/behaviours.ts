// The monotonicity and curvature of functions, for the table of operations.
import { Curvature, concaveIf, convexIf, scaled } from './curvature.js';
import { type Interval, signOf } from './intervals.js';

/** How a function behaves over an interval, or a box, of its operands. It counts as infinite outside its domain. */
export interface Behaviour {
  readonly curvature: Curvature;
  /** Positive if it rises with its operand, negative if it falls, and 0 if neither is known. */
  readonly monotonicity: number;
  /** The same for a second operand, where that differs. */
  readonly secondMonotonicity?: number;
}

export const UNKNOWN: Behaviour = { curvature: Curvature.Unknown, monotonicity: 0 };

export function always(curvature: Curvature, monotonicity: number, secondMonotonicity?: number): () => Behaviour {
  const behaviour = { curvature, monotonicity, secondMonotonicity };
  return () => behaviour;
}

/** Of factor·f. */
export function times({ curvature, monotonicity }: Behaviour, factor: number): Behaviour {
  return { curvature: scaled(curvature, factor), monotonicity: factor < 0 ? -monotonicity : monotonicity };
}

/** Of a ↦ factor·a. */
export function proportional(factor: number): Behaviour {
  return times({ curvature: Curvature.Affine, monotonicity: 1 }, factor);
}

/** Increasing, concave below zero and convex above, as sinh is. */
export function steepening(a: Interval): Behaviour {
  const sign = signOf(a);
  return { curvature: convexIf(sign > 0) | concaveIf(sign < 0), monotonicity: 1 };
}

/** Increasing, convex below zero and concave above, as tanh is. */
export function flattening(a: Interval): Behaviour {
  return { curvature: scaled(steepening(a).curvature, -1), monotonicity: 1 };
}

/** Of the sine, moved left by so many half turns. */
export function waving([low, high]: Interval, halfTurns: number): Behaviour {
  const arch = Math.floor(low / Math.PI + halfTurns);
  if (!(high / Math.PI + halfTurns <= arch + 1)) return UNKNOWN;
  return { curvature: arch % 2 === 0 ? Curvature.Concave : Curvature.Convex, monotonicity: 0 };
}

/** Of a ↦ a^exponent. */
export function powerBehaviour([low, high]: Interval, exponent: number): Behaviour {
  if (!Number.isFinite(exponent)) return UNKNOWN;
  if (exponent === 0) return { curvature: Curvature.Affine, monotonicity: 0 };
  if (exponent === 1) return { curvature: Curvature.Affine, monotonicity: 1 };
  if (low >= 0 || !Number.isInteger(exponent)) {
    if (exponent < 0) return { curvature: Curvature.Convex, monotonicity: -1 };
    // A power above 1 whose domain ends at zero counts as infinite to the left of it, and so is not increasing there.
    return exponent < 1
      ? { curvature: Curvature.Concave, monotonicity: 1 }
      : { curvature: Curvature.Convex, monotonicity: +(low >= 0) };
  }
  const even = exponent % 2 === 0;
  if (high > 0) return { curvature: convexIf(even && exponent > 0), monotonicity: 0 };
  return even
    ? { curvature: Curvature.Convex, monotonicity: -exponent }
    : { curvature: Curvature.Concave, monotonicity: exponent };
}
