import { activity, depth, type Row } from '../rows.js';

const LEAST_DEPTH = 1e-4;
/** Of two cuts whose normals have a larger cosine, the shallower adds little. */
const MOST_COSINE = 0.7;
/** A long cut slows every later solve. It may have this many entries, and this share of the columns more. */
const LONGEST = 50;
const LONGEST_SHARE = 0.1;

/** The cuts that x violates most, unlike each other and few beside the size of the model. */
export function selectCuts(candidates: readonly Row[], x: Float64Array): Row[] {
  const ranked = candidates
    .map((cut) => ({ cut, depth: depth(cut, x), norm: Math.hypot(...cut.values) }))
    .filter(({ cut, depth }) => depth > LEAST_DEPTH && cut.columns.length <= LONGEST + LONGEST_SHARE * x.length)
    .sort((a, b) => b.depth - a.depth);
  const chosen: typeof ranked = [];
  const normal = new Float64Array(x.length);
  for (const entry of ranked) {
    if (chosen.length >= x.length / 4 + 10) break;
    const { columns, values } = entry.cut;
    columns.forEach((j, k) => (normal[j] = values[k] / entry.norm));
    if (chosen.every(({ cut, norm }) => Math.abs(activity(cut, normal)) <= MOST_COSINE * norm)) chosen.push(entry);
    for (const j of columns) normal[j] = 0;
  }
  return chosen.map(({ cut }) => cut);
}
