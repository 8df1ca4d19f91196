/** The memory below this address passes a compiled loop its inputs. */
export const SLOT_BYTES = 2048;
const PAGE = 65536;
/** Addresses stay positive as 32-bit integers. */
const MOST_BYTES = 2 ** 31 - PAGE;

export interface Block {
  from: number;
  to: number;
}

/** Rounds up to whole vectors. */
export function aligned(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}

const heaps = new WeakMap<ArrayBufferLike, Heap>();
let latest: WeakRef<Heap> | undefined;

/**
 * A WebAssembly memory and what is free in it. It never grows, as that would empty the arrays in it, and it lives for as
 * long as one of them does. Pages cost nothing until they are touched, so a capacity may be generous; touching one
 * costs more than several passes over it, so freed blocks are used first.
 */
export class Heap {
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  /** Ascending. The last one reaches to the end. */
  private readonly free: Block[];
  /** From here on every byte is 0. */
  private untouched = SLOT_BYTES;

  private constructor(readonly memory: WebAssembly.Memory) {
    this.buffer = memory.buffer;
    this.bytes = new Uint8Array(this.buffer);
    this.free = [{ from: SLOT_BYTES, to: this.bytes.length }];
    heaps.set(this.buffer, this);
    latest = new WeakRef(this);
  }

  /** Undefined if the engine has no such memory to give. */
  static create(capacity: number): Heap | undefined {
    const pages = Math.ceil(Math.min(capacity + SLOT_BYTES, MOST_BYTES) / PAGE);
    try {
      return new Heap(new WebAssembly.Memory({ initial: pages, maximum: pages }));
    } catch {
      return undefined;
    }
  }

  static of(buffer: ArrayBufferLike): Heap | undefined {
    return heaps.get(buffer);
  }

  /** Any heap with this much room. */
  static withRoom(bytes: number): Heap | undefined {
    const heap = [latest?.deref()].find((known) => known && known.room >= bytes) ?? Heap.create(4 * bytes);
    return heap && heap.room >= bytes ? heap : undefined;
  }

  /** The size of a block that can surely be had. */
  get room(): number {
    const { from, to } = this.free[this.free.length - 1];
    return to - from;
  }

  /** A zeroed block. */
  take(bytes: number): Block {
    const gap = this.gapFor(bytes);
    const block = { from: gap.from, to: (gap.from += bytes) };
    if (block.from < this.untouched) this.bytes.fill(0, block.from, Math.min(block.to, this.untouched));
    return block;
  }

  /** The address of bytes that the caller may use until the next block is taken. */
  borrow(bytes: number): number {
    const { from } = this.gapFor(bytes);
    this.untouched = Math.max(this.untouched, from + bytes);
    return from;
  }

  release({ from, to }: Block): void {
    const { free } = this;
    this.untouched = Math.max(this.untouched, to);
    let place = free.findIndex((gap) => gap.from >= to);
    if (free[place].from === to) free[place].from = from;
    else free.splice(place, 0, { from, to });
    for (; place > 0 && free[place - 1].to === free[place].from; place--)
      free[place - 1].to = free.splice(place, 1)[0].to;
  }

  private gapFor(bytes: number): Block {
    const { free } = this;
    let place = 0;
    while (free[place].to - free[place].from < bytes) place++;
    return free[place];
  }
}
