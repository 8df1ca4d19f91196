import type { Box } from '../core/problem.js';
import type { Assessment } from '../verdict/assess.js';
import { fractionality, INTEGER_NOISE, whole } from './box.js';

/**
 * The best solutions of a search under `mip_solutions`, one for each assignment of the deciding variables. The last of a
 * full list serves the search as its incumbent, so that every deduction keeps all that could still enter the list.
 */
export class BestSolutions {
  /** Best first. */
  readonly list: Assessment[] = [];
  /** The least bound of the nodes that were closed because their one assignment is listed already. */
  closedBound = Infinity;
  private readonly byAssignment = new Map<string, Assessment>();

  constructor(
    readonly count: number,
    /** The integer variables that tell two solutions apart. */
    private readonly deciding: readonly number[],
  ) {}

  /** Undefined until the list is full. */
  get last(): Assessment | undefined {
    return this.list[this.count - 1];
  }

  /** The objective that is listed for x's assignment; Infinity if there is none, or x is not whole. */
  valueAt(x: Float64Array): number {
    if (this.deciding.some((j) => fractionality(x[j]) > INTEGER_NOISE)) return Infinity;
    return this.byAssignment.get(this.keyOf(x))?.objective ?? Infinity;
  }

  /** Takes a solution that beats the last, and any with its assignment. */
  add(solution: Assessment): void {
    const { list, byAssignment } = this;
    const key = this.keyOf(solution.x);
    const displaced = byAssignment.get(key) ?? this.last;
    if (displaced) byAssignment.delete(this.keyOf(list.splice(list.indexOf(displaced), 1)[0].x));
    byAssignment.set(key, solution);
    list.splice(list.findLastIndex(({ objective }) => objective <= solution.objective) + 1, 0, solution);
  }

  /**
   * A variable to split the box on, until x's assignment is alone in it; undefined once it is. One that is off its lower
   * bound goes first, as to fix it usually fixes others.
   */
  nextToFix(x: Float64Array, { lower, upper }: Box): number | undefined {
    const free = this.deciding.filter((j) => lower[j] < upper[j]);
    return free.find((j) => whole(x[j]) > lower[j]) ?? free.at(0);
  }

  private keyOf(x: Float64Array): string {
    const parts: number[] = [];
    for (const j of this.deciding) if (whole(x[j]) !== 0) parts.push(j, whole(x[j]));
    return parts.join();
  }
}
