import type { Row } from '../../core/sparse.js';
import { activity, depth } from '../rows.js';
import type { LpCut } from '../tree/relaxation.js';

/**
 * What becomes of a cut that has left the LP. A `passing` one is cheaper to make again than to look for. A `pooled` one
 * is looked for until it has long been of no use. A `lasting` one was dear, and stays.
 */
export type Tenure = 'passing' | 'pooled' | 'lasting';

/** Outside the LP, its age is the searches that have passed it over. */
export interface Cut extends LpCut {
  readonly key: number;
  tenure: Tenure;
  /** Whether the relaxation has it. */
  active: boolean;
}

/** A pooled cut comes back if it is violated by this distance, and is forgotten after so many searches. */
const LEAST_DEPTH = 1e-3;
const MOST_SEARCHES = 100;
/** A little more than an LP solver lets pass. */
export const LEAST_VIOLATION = 3e-7;

/** The cuts of one search, without repeats. */
export class CutPool {
  private readonly known = new Map<number, Cut>();
  private readonly resting = { pooled: new Set<Cut>(), lasting: new Set<Cut>() };

  /** Marks the rows as active, and returns those that were not. */
  admit(rows: readonly Row[], tenure: Tenure): Cut[] {
    const fresh: Cut[] = [];
    for (const row of rows) {
      const key = keyOf(row);
      const cut = this.known.get(key) ?? { row, key, tenure, active: false, age: 0, place: -1, withdrawn: false };
      if (!cut.active) {
        this.activate(cut);
        fresh.push(cut);
      }
      if (tenure === 'lasting') cut.tenure = tenure;
    }
    return fresh;
  }

  activate(cut: Cut): void {
    if (cut.tenure !== 'passing') this.resting[cut.tenure].delete(cut);
    this.known.set(cut.key, cut);
    cut.active = true;
    cut.age = 0;
  }

  retire(cut: Cut): void {
    cut.active = false;
    cut.age = 0;
    if (cut.tenure === 'passing') this.known.delete(cut.key);
    else this.resting[cut.tenure].add(cut);
  }

  /** Gives up the pooled cuts. Those in the LP are still to be retired. */
  withdraw(): void {
    for (const cut of this.known.values()) {
      if (cut.tenure !== 'pooled') continue;
      Object.assign(cut, { withdrawn: true, tenure: 'passing', age: Infinity });
      this.known.delete(cut.key);
    }
    this.resting.pooled.clear();
  }

  /** The pooled cuts that x violates. The others grow older. */
  recall(x: Float64Array): Row[] {
    const violated: Row[] = [];
    for (const cut of this.resting.pooled) {
      if (depth(cut.row, x) > LEAST_DEPTH) violated.push(cut.row);
      else if (++cut.age > MOST_SEARCHES) {
        this.resting.pooled.delete(cut);
        this.known.delete(cut.key);
      }
    }
    return violated;
  }

  /** The lasting cuts outside the LP that x violates at all. */
  missedBy(x: Float64Array): Row[] {
    const missed: Row[] = [];
    for (const { row } of this.resting.lasting) if (activity(row, x) > row.upper + LEAST_VIOLATION) missed.push(row);
    return missed;
  }

  /** The active and the lasting ones. */
  all(): Row[] {
    return [...this.known.values()]
      .filter(({ active, tenure }) => active || tenure === 'lasting')
      .map(({ row }) => row);
  }
}

/** A sum of the row's numbers in single precision, each with an irregular weight, which unlike rows do not share. */
function keyOf({ columns, values, lower, upper }: Row): number {
  let key = upper < Infinity ? weighted(upper, -1) : weighted(lower, -2);
  for (let k = 0; k < columns.length; k++) key += weighted(values[k], columns[k]);
  return key;
}

function weighted(value: number, place: number): number {
  const scrambled = Math.imul(place + 3, 0x9e3779b1);
  return Math.fround(value) * Math.imul(scrambled ^ (scrambled >>> 15), 0x85ebca6b);
}
