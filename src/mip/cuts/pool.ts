import type { Row } from '../../core/sparse.js';
import { activity, efficacy } from '../rows.js';
import type { LpCut } from '../tree/relaxation.js';

/**
 * What becomes of a cut that has left the LP. A `transient` one is cheaper to separate again than to store. A `pooled`
 * one is stored until it has long been slack. A `permanent` one was expensive, and is always stored.
 */
export type Lifetime = 'transient' | 'pooled' | 'permanent';

/** Outside the LP, its age counts the searches of the pool in which it was not violated. */
export interface Cut extends LpCut {
  readonly key: number;
  lifetime: Lifetime;
  /** Whether the relaxation has it. */
  active: boolean;
}

/** A pooled cut comes back if it is violated by this distance, and is forgotten after so many searches. */
const LEAST_EFFICACY = 1e-3;
const MOST_SEARCHES = 100;
/** A little above the LP solver's feasibility tolerance. */
export const LEAST_VIOLATION = 3e-7;

/** The cuts of one search, without repeats. */
export class CutPool {
  private readonly known = new Map<number, Cut>();
  private readonly stored = { pooled: new Set<Cut>(), permanent: new Set<Cut>() };

  /** Marks the rows as active, and returns those that were not. */
  admit(rows: readonly Row[], lifetime: Lifetime): Cut[] {
    const fresh: Cut[] = [];
    for (const row of rows) {
      const key = keyOf(row);
      const cut = this.known.get(key) ?? { row, key, lifetime, active: false, age: 0, place: -1, withdrawn: false };
      if (!cut.active) {
        this.activate(cut);
        fresh.push(cut);
      }
      if (lifetime === 'permanent') cut.lifetime = lifetime;
    }
    return fresh;
  }

  activate(cut: Cut): void {
    if (cut.lifetime !== 'transient') this.stored[cut.lifetime].delete(cut);
    this.known.set(cut.key, cut);
    cut.active = true;
    cut.age = 0;
  }

  retire(cut: Cut): void {
    cut.active = false;
    cut.age = 0;
    if (cut.lifetime === 'transient') this.known.delete(cut.key);
    else this.stored[cut.lifetime].add(cut);
  }

  /** Discards the pooled cuts. The caller must still remove those that are in the LP. */
  withdraw(): void {
    for (const cut of this.known.values()) {
      if (cut.lifetime !== 'pooled') continue;
      Object.assign(cut, { withdrawn: true, lifetime: 'transient', age: Infinity });
      this.known.delete(cut.key);
    }
    this.stored.pooled.clear();
  }

  /** The pooled cuts that x violates. The others age. */
  recall(x: Float64Array): Row[] {
    const violated: Row[] = [];
    for (const cut of this.stored.pooled) {
      if (efficacy(cut.row, x) > LEAST_EFFICACY) violated.push(cut.row);
      else if (++cut.age > MOST_SEARCHES) {
        this.stored.pooled.delete(cut);
        this.known.delete(cut.key);
      }
    }
    return violated;
  }

  /** The permanent cuts outside the LP that x violates. */
  violatedBy(x: Float64Array): Row[] {
    const missed: Row[] = [];
    for (const { row } of this.stored.permanent) if (activity(row, x) > row.upper + LEAST_VIOLATION) missed.push(row);
    return missed;
  }

  /** The active and the permanent cuts. */
  all(): Row[] {
    return [...this.known.values()]
      .filter(({ active, lifetime }) => active || lifetime === 'permanent')
      .map(({ row }) => row);
  }
}

/** A hash of the row's coefficients and side in single precision, so that near duplicates collide. */
function keyOf({ columns, values, lower, upper }: Row): number {
  let key = upper < Infinity ? weighted(upper, -1) : weighted(lower, -2);
  for (let k = 0; k < columns.length; k++) key += weighted(values[k], columns[k]);
  return key;
}

function weighted(value: number, place: number): number {
  const scrambled = Math.imul(place + 3, 0x9e3779b1);
  return Math.fround(value) * Math.imul(scrambled ^ (scrambled >>> 15), 0x85ebca6b);
}
