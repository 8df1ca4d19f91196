import { Space } from '../wasm/space.js';
import type { Cones } from './cones.js';
import type { SparsePattern } from './sparse.js';

/** Bounds on variables. */
export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface FeasibilityTolerances {
  readonly feastol: number;
  readonly feastol_abs: number;
}

/** How a function depends on x. `General` is always a safe answer. */
export const Degree = { Linear: 1, Quadratic: 2, General: 3 } as const;
export type Degree = (typeof Degree)[keyof typeof Degree];

/**
 * The row's value is ≥ 0 where the variable is at its lower bound, ≤ 0 at its upper bound and 0 between.
 * The row's own bounds are infinite.
 */
export interface Complement {
  readonly row: number;
  readonly variable: number;
}

/** The user's own scaling, as the suffix `scaling_factor` gives it: a factor times its item is of order 1. 0 is none. */
export interface ScalingFactors {
  readonly variables?: Float64Array;
  readonly rows?: Float64Array;
  readonly objective?: number;
}

/** f and c are the user's functions times these factors, and the user's variables are unit·(x + offset). */
export interface Scaling {
  objective: number;
  readonly rows: Float64Array;
  readonly unit: Float64Array;
  readonly offset: Float64Array;
  /** Whether the units come from how far a solve has travelled, and not from its start. */
  isRenewed: boolean;
}

/**
 * min f(x) subject to rowLower ≤ c(x) ≤ rowUpper and lower ≤ x ≤ upper: all that a solver knows of a model.
 *
 * Sizes and patterns never change. The owner may rewrite the four bound arrays (±Infinity for none) between solves.
 * Functions write into the caller's arrays, may be called in any order at any x, and give NaN or ±Infinity where
 * they are undefined. They do not use `this`, so a wrapper may copy them with `{ ...problem }`.
 */
export interface Problem {
  readonly n: number;
  readonly m: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  /** 1 for an integer variable. Continuous solvers ignore it. */
  readonly integer: Uint8Array;
  /** Removed by a transform before an algorithm sees the problem. */
  readonly complements: readonly Complement[];
  /** Only Interior/Direct takes them, without presolve. */
  readonly cones?: Cones;
  /** f is the negative of the user's objective. Only reports care. */
  readonly maximize: boolean;
  readonly objectiveDegree: Degree;
  readonly rowDegree: Uint8Array;
  /** Whether it is made of pieces, at whose borders second derivatives jump. */
  readonly isPiecewise?: boolean;
  /** Present if long sums are shared, are the arguments of functions, or may be repeated by `growingRows`. */
  readonly longSums?: { readonly growingRows?: readonly number[] };
  /** Present if those make the Jacobian so large that it is planned only when it is read: at most how many entries it has. */
  readonly deferredEntries?: number;
  readonly jacobianPattern: SparsePattern;
  /** Lower triangle, n rows. Present exactly when `hessian` is. */
  readonly hessianPattern?: SparsePattern;
  readonly scalingFactors?: ScalingFactors;
  /** Set by the scaling transform. */
  readonly scaling?: Scaling;
  /** Where a large problem's arrays are, and those that work with them belong. */
  readonly space?: Space;

  /** Whether its values have been found to be rounded or noisy, which stops every method short alike. */
  readonly isNoisy?: () => boolean;
  /** If its derivatives are differences: the least change of the unscaled objective that they can resolve. */
  readonly noise?: () => number;

  /** Returns f(x) and writes c(x). */
  readonly values: (x: Float64Array, c: Float64Array) => number;
  /** Writes the dense gradient of f and the Jacobian's entries. */
  readonly derivatives: (x: Float64Array, gradient: Float64Array, jacobian: Float64Array) => void;
  /** Writes the entries of ∇²(weight·f + λᵀc). */
  readonly hessian?: (x: Float64Array, weight: number, lambda: Float64Array, entries: Float64Array) => void;
  /** out = ∇²(weight·f + λᵀc)·v */
  readonly hessianProduct?: (
    x: Float64Array,
    weight: number,
    lambda: Float64Array,
    v: Float64Array,
    out: Float64Array,
  ) => void;
}

export function spaceOf({ space }: Problem): Space {
  return space ?? Space.NONE;
}

export function allRowsLinear({ rowDegree }: Problem): boolean {
  return !rowDegree.includes(Degree.Quadratic) && !rowDegree.includes(Degree.General);
}

/** Whether the objective is at most quadratic and the rows are linear, so that Newton's model is exact. */
export function isQuadraticProgram(problem: Problem): boolean {
  return problem.objectiveDegree !== Degree.General && allRowsLinear(problem);
}

/** Whether the problem is a linear program, integers and cones aside. */
export function isLinearConic(problem: Problem): boolean {
  return problem.objectiveDegree === Degree.Linear && problem.complements.length === 0 && allRowsLinear(problem);
}

/** Whether the problem is a linear program, integers aside. */
export function isLinear(problem: Problem): boolean {
  return !problem.cones && isLinearConic(problem);
}

/** A primal-dual point of the Lagrangian f + λᵀc + zᵀx: multipliers are ≥ 0 at upper bounds and ≤ 0 at lower ones. */
export interface Point {
  readonly x: Float64Array;
  readonly lambda: Float64Array;
  readonly z: Float64Array;
}

/** Where a solve begins. `lambda` alone is a hint; with `z` too the start is warm: a solution of a nearby problem. */
export interface Start {
  readonly x: Float64Array;
  readonly lambda?: Float64Array;
  readonly z?: Float64Array;
}
