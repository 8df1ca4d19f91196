import type { Box } from '../core/problem.js';
import type { Row, Rows } from '../core/sparse.js';
import { clamp } from '../core/vector.js';
import { outsideHeaviestRun, widthOf, type OrderedSet } from '../graph/disjunctions.js';
import { Propagator, type PropagatorOptions } from '../safe/propagator.js';
import { isBinary, whole, type Narrowing } from './box.js';
import { atMost } from './rows.js';
import type { Branch } from './tree/relaxation.js';

/**
 * The share of a set's total magnitude that a subproblem solver may leave on members that are 0 in exact arithmetic.
 */
const SOS_TOLERANCE = 1e-6;
/** A bound beyond this, or below its inverse, gives a row that harms an LP more than it helps. */
const LARGEST_USEFUL_BOUND = 1e6;

/** A search's SOS1 and SOS2 sets, which it enforces by fixing members at 0 (Beale and Tomlin 1970). */
export class OrderedSets {
  readonly members: readonly number[];

  constructor(
    private readonly sets: readonly OrderedSet[],
    private readonly integer: Uint8Array,
  ) {
    this.members = [...new Set(sets.flatMap(({ variables }) => variables))];
  }

  get size(): number {
    return this.sets.length;
  }

  /** The members that are 0 in the choice nearest x, among those that the box and x's rounded integers allow. */
  zeroedAt(x: Float64Array, box: Box): number[] {
    const isOff = (j: number): boolean => (this.integer[j] ? whole(x[j]) === 0 : isZero(box, j));
    return this.sets.flatMap((set) => {
      const [first, last] = spanOf(set.variables, (j) => !isOff(j));
      const variables = set.variables.slice(first, last + 1);
      const total = variables.reduce((sum, j) => sum + weightIn(box, x, j), 0);
      // A member that cannot be 0 outweighs all the others.
      const weightOf = (j: number): number =>
        isOff(j) ? 0 : weightIn(box, x, j) + (this.integer[j] || excludesZero(box, j) ? total + 1 : 0);
      const beyond = set.variables.filter((_, k) => k < first || k > last);
      return [...beyond, ...outsideHeaviestRun({ ...set, variables }, weightOf)];
    });
  }

  countViolated(x: Float64Array, box: Box): number {
    return this.sets.reduce((count, set) => count + Number(relativeViolation(set, x, box) > SOS_TOLERANCE), 0);
  }

  /**
   * Two branches on the set that x violates most, if that is by more than `tolerance`. With -Infinity, any set that the
   * box has not yet decided will do.
   */
  split(x: Float64Array, box: Box, tolerance = SOS_TOLERANCE): Branch[] | undefined {
    let worst: OrderedSet | undefined;
    for (const set of this.sets) {
      const share = relativeViolation(set, x, box);
      if (share > tolerance && hasChoice(set, box)) [worst, tolerance] = [set, share];
    }
    return worst && this.branchesOf(worst, x, box);
  }

  /** The valid inequalities Σ x[j] / bound[j] ≤ 1 (SOS1) or ≤ 2 (SOS2) of each set. */
  rowsWithin(box: Box): Row[] {
    return this.sets.flatMap((set) =>
      [1, -1].flatMap((side) => {
        const ends = side > 0 ? box.upper : box.lower;
        const isUseful = (j: number): boolean =>
          side * ends[j] > 1 / LARGEST_USEFUL_BOUND && side * ends[j] < LARGEST_USEFUL_BOUND;
        // A binary variable counts on either side, which makes the row a big M.
        const columns = set.variables.filter((j) => isUseful(j) || isBinary(box, this.integer, j));
        const values = columns.map((j) => (isUseful(j) ? 1 / ends[j] : 1));
        if (columns.length <= widthOf(set) || !columns.some(isUseful)) return [];
        const least = values.reduce((smallest, a) => Math.min(smallest, Math.abs(a)), Infinity);
        const scaled = values.map((a) => a / least);
        return [atMost(columns, scaled, widthOf(set) / least)];
      }),
    );
  }

  /** A propagator for the rows and the sets. */
  propagator(rows: Rows, integer: Uint8Array, options: PropagatorOptions): Propagator {
    return new SetPropagator(rows, integer, options, this.sets);
  }

  /**
   * Splits the set at the weighted mean of x's positions, so that a violating x is in neither branch. The heavier is
   * first.
   */
  private branchesOf(set: OrderedSet, x: Float64Array, box: Box): Branch[] {
    const { variables } = set;
    const width = widthOf(set);
    const binary = variables.length === 2 ? variables.find((j) => isBinary(box, this.integer, j)) : undefined;
    if (binary !== undefined) {
      const on = [{ variable: binary, lower: 1, upper: 1 }, ...zeroed(variables.filter((j) => j !== binary))];
      return [{ narrowings: zeroed([binary]) }, { narrowings: on }];
    }
    const weights = variables.map((j) => weightIn(box, x, j));
    const used = spanOf(variables, (j) => weightIn(box, x, j) > 0);
    const [first, last] = used[1] - used[0] >= width ? used : spanOf(variables, (j) => !isZero(box, j));
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const centre = weights.reduce((sum, weight, k) => sum + k * weight, 0) / total;
    const place = Number.isFinite(centre) ? centre : (first + last) / 2;
    // The head keeps the members up to `end`, and the tail those after it. In an SOS2 set they share that one.
    const end = width === 1 ? clamp(Math.floor(place), first, last - 1) : clamp(Math.round(place), first + 1, last - 1);
    const head = { narrowings: zeroed(variables.slice(end + 1)) };
    const tail = { narrowings: zeroed(variables.slice(0, end + 2 - width)) };
    return place <= end + (2 - width) / 2 ? [head, tail] : [tail, head];
  }
}

/** A member that cannot be 0 fixes at 0 those that may not be nonzero together with it. */
class SetPropagator extends Propagator {
  constructor(
    rows: Rows,
    integer: Uint8Array,
    options: PropagatorOptions,
    private readonly sets: readonly OrderedSet[],
  ) {
    super(
      rows,
      integer,
      options,
      sets.map(({ variables }) => variables),
    );
  }

  protected override apply(constraint: number): boolean {
    const place = constraint - 2 * this.rows.rowLower.length;
    if (place < 0) return super.apply(constraint);
    const { box } = this;
    const set = this.sets[place];
    const width = widthOf(set);
    const [first, last] = spanOf(set.variables, (j) => excludesZero(box, j));
    this.work += set.variables.length;
    if (first < 0 || last - first >= width) return first < 0;
    set.variables.forEach((j, k) => {
      if ((k > last - width && k < first + width) || isZero(box, j)) return;
      box.lower[j] = box.upper[j] = 0;
      this.narrowed.push(j);
      this.follow(j);
    });
    return true;
  }
}

export function zeroed(variables: readonly number[]): Narrowing[] {
  return variables.map((variable) => ({ variable, lower: 0, upper: 0 }));
}

function isZero({ lower, upper }: Box, j: number): boolean {
  return lower[j] === 0 && upper[j] === 0;
}

function excludesZero({ lower, upper }: Box, j: number): boolean {
  return lower[j] > 0 || upper[j] < 0;
}

function weightIn(box: Box, x: Float64Array, j: number): number {
  return isZero(box, j) ? 0 : Math.abs(x[j]) || 0;
}

/** The places of the first and the last member that pass the test; −1 if none does. */
function spanOf(variables: readonly number[], test: (variable: number) => boolean): [number, number] {
  return [variables.findIndex(test), variables.findLastIndex(test)];
}

function hasChoice(set: OrderedSet, box: Box): boolean {
  const [first, last] = spanOf(set.variables, (j) => !isZero(box, j));
  return last - first >= widthOf(set);
}

/**
 * The magnitude outside the set's heaviest member (SOS1) or pair (SOS2), relative to its total or to 1 if that is more.
 */
function relativeViolation(set: OrderedSet, x: Float64Array, box: Box): number {
  let [total, heaviest, previous] = [0, 0, 0];
  for (const j of set.variables) {
    const weight = weightIn(box, x, j);
    total += weight;
    heaviest = Math.max(heaviest, weight + previous);
    if (set.kind === 'sos2') previous = weight;
  }
  return (total - heaviest) / Math.max(1, total) || 0;
}
