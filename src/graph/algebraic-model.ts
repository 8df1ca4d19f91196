import type { Cones } from '../core/cones.js';
import type { Complement, ScalingFactors } from '../core/problem.js';
import type { SparseMatrix } from '../core/sparse.js';
import type { Disjunction } from './disjunctions.js';
import type { Graph } from './graph.js';

/** In place of a node: the function has no part beyond its linear one. */
export const NO_NODE = -1;

export interface Names {
  readonly variables?: readonly string[];
  readonly rows?: readonly string[];
  readonly parameters?: readonly string[];
}

/**
 * A model as every reader and the modelling API produce it. Plain data, so that it can cross between threads.
 * Each function is a linear part plus a graph node; the node may hold linear terms and constants too.
 */
export interface AlgebraicModel {
  readonly graph: Graph;
  /** ±Infinity for no bound. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly integer: Uint8Array;
  readonly start: Float64Array;
  /** Branching priorities; higher goes first. */
  readonly priority?: Int32Array;
  /** The binary variables that were added to state a rule, a kink or a set, and so tell no two solutions apart. */
  readonly auxiliary?: readonly number[];

  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly rowLinear: SparseMatrix;
  readonly rowNode: Int32Array;
  readonly complements: readonly Complement[];
  /** Only a rewriting has them. */
  readonly cones?: Cones;
  /** SOS sets, semi-continuous variables and indicator constraints. Only an integer search enforces them. */
  readonly disjunctions?: readonly Disjunction[];
  /** Signed as `Result.duals`. */
  readonly dualStart?: Float64Array;
  /** Signed as `Result.reducedCosts`. */
  readonly reducedCostStart?: Float64Array;

  readonly maximize: boolean;
  /** Dense. */
  readonly objectiveLinear: Float64Array;
  readonly objectiveNode: number;

  readonly scalingFactors?: ScalingFactors;

  /** The values of the Parameter nodes. */
  readonly parameters: Float64Array;
  readonly names: Names;
}

export function variableName(names: Names, index: number): string {
  return names.variables?.[index] ?? `x[${index}]`;
}

export function rowName(names: Names, index: number): string {
  return names.rows?.[index] ?? `c[${index}]`;
}
