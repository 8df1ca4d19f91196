// Gives the arrays of one call addresses in one space, copying in those that lie elsewhere.
import { KarushError } from './errors.js';
import { aligned, Space, type NumberArray } from './space.js';
import { Code } from './status.js';

/** A stretch of another buffer that is copied in for the call. Arrays that overlap share one. */
interface Guest {
  readonly buffer: ArrayBufferLike;
  from: number;
  to: number;
  isWritten: boolean;
  address: number;
}

export class Lodging {
  readonly space: Space;
  /** Where the `spare` bytes are. */
  readonly spareAddress: number;
  private guests: Guest[] = [];

  /** Picks the space of the longest array that has one. */
  constructor(
    private readonly arrays: readonly NumberArray[],
    private readonly written: readonly boolean[],
    spare: number,
  ) {
    let space = homeOf(arrays);
    let bytes = spare + this.listGuests(space);
    if (!space?.hasRoom(bytes)) {
      space = Space.withRoom(spare + this.listGuests(undefined));
      bytes = spare + this.listGuests(space);
    }
    if (!space.hasRoom(bytes)) throw new KarushError(Code.OutOfMemory, 'There is no WebAssembly memory for the model.');
    this.space = space;
    let address = space.borrow(bytes);
    for (const guest of this.guests) {
      guest.address = address;
      space.bytes.set(new Uint8Array(guest.buffer, guest.from, guest.to - guest.from), address);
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
      if (isWritten) new Uint8Array(buffer, from).set(this.space.bytes.subarray(address, address + to - from));
    }
  }

  /** Returns the bytes that they take. */
  private listGuests(space: Space | undefined): number {
    const { arrays, written } = this;
    const own = space?.bytes.buffer;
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

function homeOf(arrays: readonly NumberArray[]): Space | undefined {
  let home: Space | undefined;
  for (let k = 0, longest = 0; k < arrays.length; k++) {
    const space = arrays[k].length > longest && Space.holding(arrays[k]);
    if (!space) continue;
    home = space;
    longest = arrays[k].length;
  }
  return home;
}
