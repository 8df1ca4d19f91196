// Arrays that are bare addresses. Memory is never freed, so what grows does so by doubling, and new elements are 0.

/** A vector load may run this far past the end of an array. */
const SLACK: usize = 32;
/** A smaller entry of a computed vector is taken for what is left of a cancellation. */
export const NEGLIGIBLE: f64 = 1e-14;

export function create<T>(): T {
  return changetype<T>(heap.alloc(offsetof<T>()));
}

export function resized(address: usize, bytes: usize): usize {
  return address ? heap.realloc(address, bytes + SLACK) : heap.alloc(bytes + SLACK);
}

@unmanaged
export class Reals {
  @inline
  @operator('[]')
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((<usize>i) << 3));
  }

  @inline
  @operator('[]=')
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + ((<usize>i) << 3), value);
  }

  resized(length: i32): Reals {
    return changetype<Reals>(resized(changetype<usize>(this), (<usize>length) << 3));
  }

  clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>length) << 3);
  }

  copy(source: Reals, length: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>length) << 3);
  }
}

@unmanaged
export class Ints {
  @inline
  @operator('[]')
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((<usize>i) << 2));
  }

  @inline
  @operator('[]=')
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((<usize>i) << 2), value);
  }

  resized(length: i32): Ints {
    return changetype<Ints>(resized(changetype<usize>(this), (<usize>length) << 2));
  }

  clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>length) << 2);
  }
}

/** The entries of a sparse matrix, one run after another. */
@unmanaged
export class Entries {
  index: Ints;
  value: Reals;
  count: i32;
  capacity: i32;

  /** Makes room for so many more, which may move the arrays. */
  reserve(more: i32): void {
    if (this.count + more <= this.capacity) return;
    this.capacity = 2 * (this.count + more);
    this.index = this.index.resized(this.capacity);
    this.value = this.value.resized(this.capacity);
  }

  @inline
  push(index: i32, value: f64): void {
    this.index[this.count] = index;
    this.value[this.count++] = value;
  }
}

/** A dense vector. After `gather`, `index` lists its nonzeros. */
@unmanaged
export class Vector {
  value: Reals;
  index: Ints;
  count: i32;

  resize(length: i32): void {
    this.value = this.value.resized(length);
    this.index = this.index.resized(length);
  }

  clear(): void {
    const value = this.value;
    const index = this.index;
    for (let k = 0, count = this.count; k < count; k++) value[index[k]] = 0;
    this.count = 0;
  }

  /** Four elements at a time, as those past the end are 0. */
  gather(length: i32): void {
    const index = this.index;
    const least = f64x2.splat(NEGLIGIBLE);
    let count = 0;
    for (let first = 0, address = changetype<usize>(this.value); first < length; first += 4, address += 32) {
      const low = v128.load(address);
      const high = v128.load(address, 16);
      if (!v128.any_true(v128.or(low, high))) continue;
      const lowCounts = f64x2.gt(f64x2.abs(low), least);
      const highCounts = f64x2.gt(f64x2.abs(high), least);
      v128.store(address, v128.and(low, lowCounts));
      v128.store(address, v128.and(high, highCounts), 16);
      const mask = i64x2.bitmask(lowCounts) | (i64x2.bitmask(highCounts) << 2);
      const places = v128.load(SET_BITS + ((<usize>mask) << 4));
      v128.store(changetype<usize>(index) + ((<usize>count) << 2), i32x4.add(places, i32x4.splat(first)));
      count += popcnt(mask);
    }
    this.count = count;
  }
}

/** For each number of four bits, the places of its ones. */
const SET_BITS = memory.data(256, 16);
for (let mask = 0; mask < 16; mask++) {
  for (let left = mask, k = 0; left != 0; left &= left - 1, k++) store<i32>(SET_BITS + 16 * mask + 4 * k, ctz(left));
}

/** target[index[k]] += factor·value[k] for k from `first` up to `end`. */
// @inline
export function scatter(target: Reals, factor: f64, index: Ints, value: Reals, first: i32, end: i32): void {
  for (let k = first; k < end; k++) {
    const i = index[k];
    target[i] = target[i] + factor * value[k];
  }
}

/** Σ source[index[k]]·value[k] for k from `first` up to `end`. */
// @inline
export function sparseDot(source: Reals, index: Ints, value: Reals, first: i32, end: i32): f64 {
  let sum: f64 = 0;
  for (let k = first; k < end; k++) sum += source[index[k]] * value[k];
  return sum;
}
