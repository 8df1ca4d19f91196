import type { Row } from '../../core/sparse.js';
import { normInf } from '../../core/vector.js';
import { efficacy } from '../rows.js';

const LEAST_EFFICACY = 1e-4;
/** Of two cuts whose normals have a larger cosine, the shallower adds little. */
const MOST_COSINE = 0.7;
/** A long cut slows every later solve. It may have this many entries, and this share of the columns more. */
const LONGEST = 50;
const LONGEST_SHARE = 0.1;

export function longestCut(columns: number): number {
  return LONGEST + LONGEST_SHARE * columns;
}

/** The most efficacious cuts, no two nearly parallel, and at most about one for every four columns. */
export function selectCuts(candidates: readonly Row[], x: Float64Array): Row[] {
  const ranked = candidates
    .filter((cut) => cut.columns.length <= longestCut(x.length))
    .map((cut) => ({ cut, efficacy: efficacy(cut, x) }))
    .filter(({ efficacy }) => efficacy > LEAST_EFFICACY)
    .sort((a, b) => b.efficacy - a.efficacy);
  const chosen: Row[] = [];
  // For each column, the chosen cuts that have it, each followed by the entry of its unit normal.
  const entries = new Map<number, number[]>();
  const cosines = new Float64Array(Math.ceil(x.length / 4) + 10);
  for (const { cut } of ranked) {
    if (chosen.length === cosines.length) break;
    const { columns, values } = cut;
    const norm = Math.hypot(...values);
    cosines.fill(0);
    columns.forEach((j, k) => {
      const list = entries.get(j) ?? [];
      for (let e = 0; e < list.length; e += 2) cosines[list[e]] += (list[e + 1] * values[k]) / norm;
    });
    if (normInf(cosines) > MOST_COSINE) continue;
    columns.forEach((j, k) => (entries.get(j) ?? entries.set(j, []).get(j)!).push(chosen.length, values[k] / norm));
    chosen.push(cut);
  }
  return chosen;
}
