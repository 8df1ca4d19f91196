// Growing typed arrays. Two classes rather than one generic, so that each `push` sees one kind of array.
// A generous capacity costs less than growing: the system provides memory only as it is first written.
import { grown } from '../core/vector.js';
import { Space } from '../wasm/space.js';

/** Arrays of up to 64 bytes live on the JavaScript heap and are far cheaper to make than larger ones. */
const FIRST_BYTES = 64;

export class IntList {
  data: Int32Array;
  length = 0;

  constructor(capacity = 0, space = Space.NONE) {
    this.data = space.ints(Math.max(capacity, FIRST_BYTES / 4));
  }

  push(value: number): void {
    if (this.length === this.data.length) this.data = grown(this.data, 0);
    this.data[this.length++] = value;
  }

  /** Sets the length, for the caller to write the new elements in `data`. */
  resize(length: number): void {
    if (length > this.data.length) this.data = grown(this.data, length);
    this.length = length;
  }

  /** The elements so far, without a copy. */
  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }
}

export class RealList {
  data: Float64Array;
  length = 0;

  constructor(capacity = 0, space = Space.NONE) {
    this.data = space.reals(Math.max(capacity, FIRST_BYTES / 8));
  }

  push(value: number): void {
    if (this.length === this.data.length) this.data = grown(this.data, 0);
    this.data[this.length++] = value;
  }

  /** Sets the length, for the caller to write the new elements in `data`. */
  resize(length: number): void {
    if (length > this.data.length) this.data = grown(this.data, length);
    this.length = length;
  }

  view(): Float64Array {
    return this.data.subarray(0, this.length);
  }
}
