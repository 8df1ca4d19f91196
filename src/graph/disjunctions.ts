import { violation } from '../core/vector.js';

/** At most one member is nonzero or, in an SOS2 set, two that are neighbours. */
export interface OrderedSet {
  readonly kind: 'sos1' | 'sos2';
  readonly name: string;
  /** Distinct, and in the set's order. */
  readonly variables: readonly number[];
}

/** The variable is 0 or within this range, which does not hold 0. Its own bounds apply too. */
export interface Semicontinuous {
  readonly kind: 'semicontinuous';
  readonly variable: number;
  readonly lower: number;
  readonly upper: number;
}

/** Where the binary variable has this value, the row is within these bounds. The row's own bounds are infinite. */
export interface Indicator {
  readonly kind: 'indicator';
  readonly variable: number;
  readonly value: 0 | 1;
  readonly row: number;
  readonly lower: number;
  readonly upper: number;
  /** Set unless the user wrote it as an indicator. A file then has it as plain rows, where the bounds allow. */
  readonly isOfRule?: true;
}

/** A choice among sets of bounds. A model without its disjunctions is a relaxation of the model with them. */
export type Disjunction = OrderedSet | Semicontinuous | Indicator;

interface Disjunctive {
  readonly disjunctions?: readonly Disjunction[];
}

type Bounds = Readonly<Record<'lower' | 'upper' | 'rowLower' | 'rowUpper', Float64Array>>;

export function hasDisjunctions(model: Disjunctive | undefined): boolean {
  return Boolean(model?.disjunctions?.length);
}

export function isOrderedSet(disjunction: Disjunction): disjunction is OrderedSet {
  return 'variables' in disjunction;
}

/** The variables that the disjunctions restrict or depend on. */
export function disjunctiveVariables({ disjunctions = [] }: Disjunctive): Set<number> {
  return new Set(disjunctions.flatMap((each) => (isOrderedSet(each) ? each.variables : each.variable)));
}

export function firstRepeated(variables: readonly number[]): number | undefined {
  const seen = new Set<number>();
  return variables.find((j) => seen.size === seen.add(j).size);
}

/** How many neighbouring members may be nonzero. */
export function widthOf({ kind }: OrderedSet): number {
  return kind === 'sos1' ? 1 : 2;
}

/** The members outside the run of neighbours that has the most weight. */
export function outsideHeaviestRun(set: OrderedSet, weightOf: (variable: number) => number): number[] {
  const width = widthOf(set);
  const weights = set.variables.map(weightOf);
  const runs = weights.slice(width - 1).map((last, k) => (width === 1 ? last : weights[k] + last));
  const first = runs.reduce((best, weight, k) => (weight > runs[best] ? k : best), 0);
  return set.variables.filter((_, k) => k < first || k >= first + width);
}

/** A model or problem with the bounds of the choices that x is nearest to. It holds x only if the disjunctions do. */
export function heldAt<T extends Bounds>(given: T, model: Disjunctive | undefined, x: Float64Array): T {
  if (!hasDisjunctions(model)) return given;
  const [lower, upper] = [given.lower.slice(), given.upper.slice()];
  const [rowLower, rowUpper] = [given.rowLower.slice(), given.rowUpper.slice()];
  const narrow = (j: number, least: number, most: number): void => {
    lower[j] = Math.max(lower[j], least);
    upper[j] = Math.min(upper[j], most);
  };
  for (const each of model!.disjunctions!) {
    if (isOrderedSet(each)) {
      for (const j of outsideHeaviestRun(each, (member) => Math.abs(x[member]))) narrow(j, 0, 0);
    } else if (each.kind === 'semicontinuous') {
      const isOff = Math.abs(x[each.variable]) <= violation(x[each.variable], each.lower, each.upper);
      narrow(each.variable, isOff ? 0 : each.lower, isOff ? 0 : each.upper);
    } else if (Math.round(x[each.variable]) === each.value) {
      rowLower[each.row] = each.lower;
      rowUpper[each.row] = each.upper;
    }
  }
  return { ...given, lower, upper, rowLower, rowUpper };
}
