// The heap is a stack: `allocate` pushes and `release` pops back to a mark. Whatever outlives a call from JavaScript
// is kept in memory, never in a global, so a copy of the bytes below `mark()` is a complete solver.

const TOP = memory.data(4);
const PAGE_BITS = 16;
const MAX_PAGES = 65535;
/** Vector loads may run this far past the end of an allocation. */
const SLACK = 64;

let isExhausted = false;

/** Traps. Calling out to JavaScript instead would need an import, which triples the time to load the module. */
function outOfMemory(): void {
  isExhausted = true;
  unreachable();
}

/** Whether the trap just caught was for lack of memory. */
export function ranOutOfMemory(): bool {
  const result = isExhausted;
  isExhausted = false;
  return result;
}

export function resetHeap(): void {
  release((__heap_base + 63) & ~63);
}

export function mark(): usize {
  return load<usize>(TOP);
}

export function release(to: usize): void {
  store<usize>(TOP, to);
}

/** Makes the addresses below `end` valid. Pages cost nothing until they are touched, so it grows generously. */
export function reach(end: u64): void {
  const needed = ((end + SLACK) >> PAGE_BITS) + 1;
  const pages = memory.size();
  if (needed <= <u64>pages) return;
  if (needed > <u64>MAX_PAGES) outOfMemory();
  const generous = min(max(<i32>needed, 2 * pages), MAX_PAGES);
  if (memory.grow(generous - pages) < 0 && memory.grow(<i32>needed - pages) < 0) outOfMemory();
}

/** Uninitialised bytes, aligned for vectors. */
export function allocate(bytes: u64): usize {
  const address = mark();
  const end = (<u64>address + bytes + 15) & ~15;
  if (end + SLACK >= (<u64>memory.size()) << PAGE_BITS) reach(end);
  release(<usize>end);
  return address;
}

/** A zeroed instance of an unmanaged class. */
export function create<T>(): T {
  const address = allocate(offsetof<T>());
  memory.fill(address, 0, offsetof<T>());
  return changetype<T>(address);
}

/** An array that is only an address: no length and no bounds check. */
@unmanaged
@final
export class Span<T> {
  [key: number]: T;

  @inline
  at(index: i32): usize {
    return changetype<usize>(this) + ((<usize>index) << alignof<T>());
  }

  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(this.at(index));
  }

  @inline
  @operator('[]')
  get(index: i32): T {
    return load<T>(this.at(index));
  }

  @inline
  @operator('[]=')
  set(index: i32, value: T): void {
    store<T>(this.at(index), value);
  }

  @inline
  swap(i: i32, j: i32): void {
    const held = this[i];
    this[i] = this[j];
    this[j] = held;
  }

  copy(source: Span<T>, count: i32): void {
    memory.copy(this.at(0), source.at(0), (<usize>count) << alignof<T>());
  }
}

export type Ints = Span<i32>;
export type Reals = Span<f64>;

/** Marks an absent index. */
export const NONE = -1;

export function ints(count: i32): Ints {
  return changetype<Ints>(allocate((<u64>count) << 2));
}

export function reals(count: i32): Reals {
  return changetype<Reals>(allocate((<u64>count) << 3));
}

export function zeros(count: i32): Ints {
  const array = ints(count);
  memory.fill(array.at(0), 0, (<usize>count) << 2);
  return array;
}

export function nones(count: i32): Ints {
  const array = ints(count);
  memory.fill(array.at(0), 0xff, (<usize>count) << 2);
  return array;
}

/** Zeroes `count` numbers, rounded up to even. Short arrays avoid `memory.fill`, which calls into the engine. */
export function clear(array: Reals, count: i32): void {
  const end = array.at(count);
  if (count > 512) memory.fill(array.at(0), 0, (<usize>((count + 1) & ~1)) << 3);
  else for (let at = array.at(0); at < end; at += 16) v128.store(at, f64x2.splat(0));
}

/** Turns the counts in `start[1 … count]` into the offsets at which each list starts. */
export function accumulate(start: Ints, count: i32): void {
  for (let i = 0; i < count; i++) start[i + 1] += start[i];
}

export function inverse(permutation: Ints, count: i32): Ints {
  const result = ints(count);
  for (let k = 0; k < count; k++) result[permutation[k]] = k;
  return result;
}
