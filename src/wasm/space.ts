// Arrays that lie in a WebAssembly memory, where compiled loops work on them in place.
import { aligned, Heap, type Block } from './heap.js';

export type NumberArray = Float64Array | Int32Array | Int8Array | Uint8Array;

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, address: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** This share of a heap is kept for what is given back soon, so that its arrays can always be worked on in place. */
const RESERVE = 0.25;

/** Hands out zeroed arrays: from its heap while that has room, and ordinary ones otherwise. */
export class Space {
  static readonly NONE = new Space(undefined);

  /** Whether it comes from the `Pool`, and so is worth using for the shortest arrays. */
  isPooled = false;

  /** Arrays are never given back, unless they are listed in `lent`. */
  constructor(
    readonly heap: Heap | undefined,
    private readonly lent?: Block[],
    private readonly isApart = false,
  ) {}

  reals(length: number): Float64Array {
    return this.heap ? this.array(Float64Array, length) : new Float64Array(length);
  }

  ints(length: number): Int32Array {
    return this.heap ? this.array(Int32Array, length) : new Int32Array(length);
  }

  signs(length: number): Int8Array {
    return this.array(Int8Array, length);
  }

  flags(length: number): Uint8Array {
    return this.heap ? this.array(Uint8Array, length) : new Uint8Array(length);
  }

  holds(array: NumberArray): boolean {
    return this.heap !== undefined && array.buffer === this.heap.buffer;
  }

  /** The same numbers in this space: the array itself if it is there, or if there is no heap to move it to. */
  adopt<T extends NumberArray>(array: T): T {
    return !this.heap || this.holds(array) ? array : this.copy(array);
  }

  copy<T extends NumberArray>(array: T): T {
    // Node's Buffer is a Uint8Array with another constructor.
    const Type = array instanceof Uint8Array ? Uint8Array : array.constructor;
    const copy = this.array(Type as ArrayType<T>, array.length);
    copy.set(array);
    return copy;
  }

  /** A space in the same heap, whose arrays must not be used after its `release`. */
  scratch(): Space {
    return this.heap ? new Space(this.heap, []) : this;
  }

  /** For arrays that may be mostly spare room, which costs nothing only on pages that nothing has touched. Not for `trim`. */
  roomy(): Space {
    return this.heap && !this.lent ? new Space(this.heap, undefined, true) : this;
  }

  release(): void {
    for (const block of this.lent?.splice(0) ?? []) this.heap!.release(block);
  }

  during<T>(work: (scratch: Space) => T): T {
    if (!this.heap) return work(this);
    const scratch = this.scratch();
    try {
      return work(scratch);
    } finally {
      scratch.release();
    }
  }

  /** Takes back the end of an array, which has never been written, and gives the rest. */
  trim<T extends NumberArray>(array: T, length: number): T {
    const from = array.byteOffset + aligned(Math.max(1, length) * array.BYTES_PER_ELEMENT);
    const to = array.byteOffset + aligned(array.byteLength);
    if (this.holds(array) && from < to) {
      this.heap!.release({ from, to }, false);
      for (const block of this.lent ?? []) if (block.to === to) block.to = from;
    }
    return array.subarray(0, length) as T;
  }

  /** The same, but as an ordinary array, which may outlive the space. */
  detach<T extends NumberArray>(array: T, length = array.length): T {
    const used = this.trim(array, length);
    return this.holds(used) ? (used.slice() as T) : used;
  }

  hasRoom(bytes: number): boolean {
    const { heap } = this;
    return heap !== undefined && bytes < heap.room - (this.lent ? 0 : RESERVE * heap.bytes.length);
  }

  private array<T>(Type: ArrayType<T>, length: number): T {
    const bytes = aligned(Math.max(1, length) * Type.BYTES_PER_ELEMENT);
    if (!this.heap || !this.hasRoom(bytes)) return new Type(length);
    const block = this.heap.take(bytes, this.isApart);
    this.lent?.push(block);
    return new Type(this.heap.buffer, block.from, length);
  }
}
