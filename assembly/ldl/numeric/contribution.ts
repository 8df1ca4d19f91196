// A contribution block is a front's update to its border: a lower triangle, stored in strips of four columns that each
// start at the strip's first diagonal entry.
import { Ints, Reals } from '../heap';
import { padded } from './products';

/** From this length on, a column's places are likely to come in runs. */
const LONG_COLUMN = 24;

export function contributionBytes(borderCount: i32): u64 {
  const height = <u64>padded(borderCount);
  return (height * (height + 4)) << 2;
}

/** Column j of a block, indexed by the row in the whole block. */
// @inline
export function contributionColumn(block: usize, borderCount: i32, j: i32): Reals {
  const top = j & ~3;
  return changetype<Reals>(block).from(j * (padded(borderCount) - top) + ((top * (top + 2)) >> 1));
}

/** Does `scatterAdd` four rows at a time, for ascending places. Returns the first row left over. */
function scatterRuns(target: Reals, places: Ints, source: Reals, from: i32, to: i32): i32 {
  for (; from + 4 <= to; from += 4) {
    const place = places.from(from);
    const value = source.from(from);
    if (place[3] == place[0] + 3) {
      const at = target.at(place[0]);
      v128.store(at, f64x2.add(v128.load(at), v128.load(value.at(0))));
      v128.store(at, f64x2.add(v128.load(at, 16), v128.load(value.at(0), 16)), 16);
    } else {
      addAt(target.at(place[0]), value[0]);
      addAt(target.at(place[1]), value[1]);
      addAt(target.at(place[2]), value[2]);
      addAt(target.at(place[3]), value[3]);
    }
  }
  return from;
}

function addAt(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) + value);
}

/** target[places[i]] += source[i] for from ≤ i < to, where the places ascend. */
// @inline
export function scatterAdd(target: Reals, places: Ints, source: Reals, from: i32, to: i32): void {
  if (to - from >= LONG_COLUMN) from = scatterRuns(target, places, source, from, to);
  for (let i = from; i < to; i++) addAt(target.at(places[i]), source[i]);
}
