// The ways in which functions rise and bend, for the table of operations.
import { Curvature, concaveIf, convexIf, scaled } from './curvature.js';
import { type Interval, signOf } from './intervals.js';

/** How a function behaves over an interval, or a box, of its operands. It counts as infinite outside its domain. */
export interface Behaviour {
  readonly curvature: Curvature;
  /** Positive if it rises with its operand, negative if it falls, and 0 if neither is known. */
  readonly slope: number;
  /** The same for a second operand, where that differs. */
  readonly secondSlope?: number;
}

export const UNKNOWN: Behaviour = { curvature: Curvature.Unknown, slope: 0 };

export function always(curvature: Curvature, slope: number, secondSlope?: number): () => Behaviour {
  const behaviour = { curvature, slope, secondSlope };
  return () => behaviour;
}

/** Of factor·f. */
export function times({ curvature, slope }: Behaviour, factor: number): Behaviour {
  return { curvature: scaled(curvature, factor), slope: factor < 0 ? -slope : slope };
}

/** Of a ↦ factor·a. */
export function proportional(factor: number): Behaviour {
  return times({ curvature: Curvature.Affine, slope: 1 }, factor);
}

/** Rising, and steeper away from zero, as sinh is. */
export function steepening(a: Interval): Behaviour {
  const sign = signOf(a);
  return { curvature: convexIf(sign > 0) | concaveIf(sign < 0), slope: 1 };
}

/** Rising, and flatter away from zero, as tanh is. */
export function flattening(a: Interval): Behaviour {
  return { curvature: scaled(steepening(a).curvature, -1), slope: 1 };
}

/** Of the sine, moved left by so many half turns. */
export function waving([low, high]: Interval, halfTurns: number): Behaviour {
  const arch = Math.floor(low / Math.PI + halfTurns);
  if (!(high / Math.PI + halfTurns <= arch + 1)) return UNKNOWN;
  return { curvature: arch % 2 === 0 ? Curvature.Concave : Curvature.Convex, slope: 0 };
}

/** Of a ↦ a^exponent. */
export function powerBehaviour([low, high]: Interval, exponent: number): Behaviour {
  if (!Number.isFinite(exponent)) return UNKNOWN;
  if (exponent === 0) return { curvature: Curvature.Affine, slope: 0 };
  if (exponent === 1) return { curvature: Curvature.Affine, slope: 1 };
  if (low >= 0 || !Number.isInteger(exponent)) {
    if (exponent < 0) return { curvature: Curvature.Convex, slope: -1 };
    // Above 1, a domain that ends at zero spoils the rise: the function is infinite to the left of it.
    return exponent < 1
      ? { curvature: Curvature.Concave, slope: 1 }
      : { curvature: Curvature.Convex, slope: +(low >= 0) };
  }
  const even = exponent % 2 === 0;
  if (high > 0) return { curvature: convexIf(even && exponent > 0), slope: 0 };
  return even ? { curvature: Curvature.Convex, slope: -exponent } : { curvature: Curvature.Concave, slope: exponent };
}
