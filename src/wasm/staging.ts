// Gives the arrays of one call addresses in one heap, copying in those that lie elsewhere.
import { aligned, Heap } from './heap.js';
import type { NumberArray } from './space.js';

/** A stretch of another buffer that is copied in for the call. Arrays that overlap share one. */
interface Copy {
  readonly buffer: ArrayBufferLike;
  from: number;
  to: number;
  isWritten: boolean;
  address: number;
}

export class Staging {
  readonly heap: Heap;
  /** Where the `spare` bytes are. */
  readonly spareAddress: number;
  private copies: Copy[] = [];

  /** Picks the heap of the longest array that has one. */
  constructor(
    private readonly arrays: readonly NumberArray[],
    private readonly written: readonly boolean[],
    spare: number,
  ) {
    const shared = sharedHeapOf(arrays);
    let heap = shared ?? heapOfLongest(arrays);
    let bytes = shared ? spare : spare + this.listCopies(heap);
    if (!heap || heap.room < bytes) {
      heap = Heap.withRoom(spare + this.listCopies(undefined));
      bytes = spare + this.listCopies(heap);
    }
    this.heap = heap;
    let address = heap.borrow(bytes);
    for (const copy of this.copies) {
      copy.address = address;
      heap.bytes.set(new Uint8Array(copy.buffer, copy.from, copy.to - copy.from), address);
      address += aligned(copy.to - copy.from);
    }
    this.spareAddress = address;
  }

  addressOf(array: NumberArray): number {
    const { byteOffset } = array;
    for (const { buffer, from, to, address } of this.copies) {
      if (buffer === array.buffer && from <= byteOffset && byteOffset + array.byteLength <= to)
        return address + byteOffset - from;
    }
    return byteOffset;
  }

  /** Only what the call may have changed. */
  copyBack(): void {
    for (const { buffer, from, to, address, isWritten } of this.copies) {
      if (isWritten) new Uint8Array(buffer, from).set(this.heap.bytes.subarray(address, address + to - from));
    }
  }

  /** Lists the arrays that lie outside `heap`, and returns the bytes that they take. */
  private listCopies(heap: Heap | undefined): number {
    const { arrays, written } = this;
    const own = heap?.buffer;
    this.copies = [];
    for (let k = 0; k < arrays.length; k++) {
      const { buffer } = arrays[k];
      if (buffer === own) continue;
      const { byteOffset: from, byteLength } = arrays[k];
      this.include({ buffer, from, to: from + byteLength, isWritten: written[k], address: 0 });
    }
    let bytes = 0;
    for (const { from, to } of this.copies) bytes += aligned(to - from);
    return bytes;
  }

  private include(copy: Copy): void {
    this.copies = this.copies.filter((other) => {
      if (other.buffer !== copy.buffer || other.to <= copy.from || copy.to <= other.from) return true;
      copy.from = Math.min(copy.from, other.from);
      copy.to = Math.max(copy.to, other.to);
      copy.isWritten ||= other.isWritten;
      return false;
    });
    this.copies.push(copy);
  }
}

/** The usual case, in which nothing is copied. */
function sharedHeapOf(arrays: readonly NumberArray[]): Heap | undefined {
  const buffer = arrays[0]?.buffer;
  for (let k = 1; k < arrays.length; k++) if (arrays[k].buffer !== buffer) return undefined;
  return buffer && Heap.of(buffer);
}

function heapOfLongest(arrays: readonly NumberArray[]): Heap | undefined {
  let chosen: Heap | undefined;
  for (let k = 0, longest = 0; k < arrays.length; k++) {
    const heap = arrays[k].length > longest && Heap.of(arrays[k].buffer);
    if (!heap) continue;
    chosen = heap;
    longest = arrays[k].length;
  }
  return chosen;
}
