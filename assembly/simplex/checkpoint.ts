// A copy of the basis with its factors, from which strong branching starts each trial at the cost of a few block moves.
import { create, Entries, Ints, Reals, resized } from './arrays';
import { basis } from './basis';
import { Etas, Factor, factor, Lines } from './factor';
import { lp } from './program';

@unmanaged
class Store {
  address: usize;
  capacity: usize;
  used: usize;
  isSaving: bool;
}

const kept = create<Store>();

/** Saves or restores. The rows must not change between the two. */
export function transferState(isSaving: bool): void {
  const size = lp.n + lp.m;
  kept.isSaving = isSaving;
  kept.used = 0;
  // The addresses among them stay for as long as the rows do, so the factor's own fields can be copied whole.
  transfer(changetype<usize>(factor), offsetof<Factor>());
  basis.isFactored = count(i32(basis.isFactored)) != 0;
  ints(basis.status, size);
  ints(basis.basic, lp.m);
  reals(basis.x, size);
  reals(basis.cost, size);
  reals(basis.reduced, size);
  reals(basis.weight, size);
  etas(factor.lower);
  etas(factor.updates);
  lines(factor.columns);
  lines(factor.rows);
  reals(factor.diagonal, lp.m);
  ints(factor.placeOf, lp.m);
  ints(factor.pivots, factor.pivotCount);
}

/** The address of the next so many bytes of the store. */
function next(bytes: usize): usize {
  if (kept.used + bytes > kept.capacity) {
    kept.capacity = 2 * (kept.used + bytes);
    kept.address = resized(kept.address, kept.capacity);
  }
  kept.used += bytes;
  return kept.address + kept.used - bytes;
}

function count(value: i32): i32 {
  const address = next(4);
  if (kept.isSaving) store<i32>(address, value);
  return load<i32>(address);
}

function transfer(array: usize, bytes: usize): void {
  const address = next(bytes);
  memory.copy(kept.isSaving ? address : array, kept.isSaving ? array : address, bytes);
}

function ints(array: Ints, length: i32): void {
  transfer(changetype<usize>(array), (<usize>length) << 2);
}

function reals(array: Reals, length: i32): void {
  transfer(changetype<usize>(array), (<usize>length) << 3);
}

function entries(list: Entries): void {
  list.count = count(list.count);
  ints(list.index, list.count);
  reals(list.value, list.count);
}

function etas(list: Etas): void {
  list.count = count(list.count);
  ints(list.pivot, list.count);
  ints(list.start, list.count + 1);
  entries(list.entries);
}

function lines(list: Lines): void {
  ints(list.start, lp.m);
  ints(list.end, lp.m);
  ints(list.limit, lp.m);
  entries(list.entries);
}
