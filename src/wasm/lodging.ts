// Gives the arrays of one call addresses in one heap, copying in those that lie elsewhere.
import { aligned, Heap } from './heap.js';
import type { NumberArray } from './space.js';

/** A stretch of another buffer that is copied in for the call. Arrays that overlap share one. */
interface Guest {
  readonly buffer: ArrayBufferLike;
  from: number;
  to: number;
  isWritten: boolean;
  address: number;
}

export class Lodging {
  readonly heap: Heap;
  /** Where the `spare` bytes are. */
  readonly spareAddress: number;
  private guests: Guest[] = [];

  /** Picks the heap of the longest array that has one. */
  constructor(
    private readonly arrays: readonly NumberArray[],
    private readonly written: readonly boolean[],
    spare: number,
  ) {
    const shared = sharedHeapOf(arrays);
    let heap = shared ?? homeOf(arrays);
    let bytes = shared ? spare : spare + this.listGuests(heap);
    if (!heap || heap.room < bytes) {
      heap = Heap.withRoom(spare + this.listGuests(undefined));
      bytes = spare + this.listGuests(heap);
    }
    this.heap = heap;
    let address = heap.borrow(bytes);
    for (const guest of this.guests) {
      guest.address = address;
      heap.bytes.set(new Uint8Array(guest.buffer, guest.from, guest.to - guest.from), address);
      address += aligned(guest.to - guest.from);
    }
    this.spareAddress = address;
  }

  addressOf(array: NumberArray): number {
    const { byteOffset } = array;
    for (const { buffer, from, to, address } of this.guests) {
      if (buffer === array.buffer && from <= byteOffset && byteOffset + array.byteLength <= to)
        return address + byteOffset - from;
    }
    return byteOffset;
  }

  /** Copies back what the call may have changed. */
  leave(): void {
    for (const { buffer, from, to, address, isWritten } of this.guests) {
      if (isWritten) new Uint8Array(buffer, from).set(this.heap.bytes.subarray(address, address + to - from));
    }
  }

  /** Returns the bytes that they take. */
  private listGuests(heap: Heap | undefined): number {
    const { arrays, written } = this;
    const own = heap?.buffer;
    this.guests = [];
    for (let k = 0; k < arrays.length; k++) {
      const { buffer } = arrays[k];
      if (buffer === own) continue;
      const { byteOffset: from, byteLength } = arrays[k];
      this.admit({ buffer, from, to: from + byteLength, isWritten: written[k], address: 0 });
    }
    let bytes = 0;
    for (const { from, to } of this.guests) bytes += aligned(to - from);
    return bytes;
  }

  private admit(guest: Guest): void {
    this.guests = this.guests.filter((other) => {
      if (other.buffer !== guest.buffer || other.to <= guest.from || guest.to <= other.from) return true;
      guest.from = Math.min(guest.from, other.from);
      guest.to = Math.max(guest.to, other.to);
      guest.isWritten ||= other.isWritten;
      return false;
    });
    this.guests.push(guest);
  }
}

/** The usual case, in which nothing is copied. */
function sharedHeapOf(arrays: readonly NumberArray[]): Heap | undefined {
  const buffer = arrays[0]?.buffer;
  for (let k = 1; k < arrays.length; k++) if (arrays[k].buffer !== buffer) return undefined;
  return buffer && Heap.of(buffer);
}

function homeOf(arrays: readonly NumberArray[]): Heap | undefined {
  let home: Heap | undefined;
  for (let k = 0, longest = 0; k < arrays.length; k++) {
    const heap = arrays[k].length > longest && Heap.of(arrays[k].buffer);
    if (!heap) continue;
    home = heap;
    longest = arrays[k].length;
  }
  return home;
}
