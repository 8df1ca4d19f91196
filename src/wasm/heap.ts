import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';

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
  /** Ascending. The last one reaches to the end, or to the blocks that lie apart there. */
  private readonly free: Block[];
  /** Ascending. A free byte outside these is 0. */
  private readonly written: Block[] = [];

  private constructor(readonly memory: WebAssembly.Memory) {
    this.buffer = memory.buffer;
    this.bytes = new Uint8Array(this.buffer);
    this.free = [{ from: SLOT_BYTES, to: this.bytes.length }];
    heaps.set(this.buffer, this);
    latest = new WeakRef(this);
  }

  /** Undefined if the engine has no such memory to give. */
  static create(capacity: number): Heap | undefined {
    try {
      return Heap.ofBytes(capacity);
    } catch {
      return undefined;
    }
  }

  private static ofBytes(capacity: number): Heap {
    const pages = Math.ceil(Math.min(capacity + SLOT_BYTES, MOST_BYTES) / PAGE);
    return new Heap(new WebAssembly.Memory({ initial: pages, maximum: pages }));
  }

  static of(buffer: ArrayBufferLike): Heap | undefined {
    return heaps.get(buffer);
  }

  /** The latest heap, if nothing is left in it and it has this much room. */
  static vacant(bytes: number): Heap | undefined {
    const heap = latest?.deref();
    return heap && heap.room === heap.bytes.length - SLOT_BYTES && heap.room >= bytes ? heap : undefined;
  }

  /** Any heap with this much room. */
  static withRoom(bytes: number): Heap {
    const known = latest?.deref();
    const heap = known && known.room >= bytes ? known : Heap.ofBytes(2 * bytes);
    if (heap.room < bytes) throw new KarushError(Code.OutOfMemory, 'The model needs more than 2 GiB in one pass.');
    return heap;
  }

  /** The size of a block that can surely be had. */
  get room(): number {
    const { from, to } = this.free[this.free.length - 1];
    return to - from;
  }

  /** A zeroed block. One that is `apart` comes from the far end, where no page has been touched, and is never released. */
  take(bytes: number, apart = false): Block {
    const gap = apart ? this.free[this.free.length - 1] : this.gapFor(bytes);
    const block = apart ? { to: gap.to, from: (gap.to -= bytes) } : { from: gap.from, to: (gap.from += bytes) };
    for (const { from, to } of this.written) this.bytes.fill(0, Math.max(from, block.from), Math.min(to, block.to));
    return block;
  }

  /** The address of bytes that the caller may use until the next block is taken. */
  borrow(bytes: number): number {
    const { from } = this.gapFor(bytes);
    if (bytes > 0) include(this.written, { from, to: from + bytes });
    return from;
  }

  release(block: Block, isWritten = true): void {
    include(this.free, block);
    if (isWritten) include(this.written, block);
  }

  private gapFor(bytes: number): Block {
    const { free } = this;
    let place = 0;
    while (free[place].to - free[place].from < bytes) place++;
    return free[place];
  }
}

/** Adds a block to an ascending list, joining those that touch. */
function include(blocks: Block[], { from, to }: Block): void {
  let first = 0;
  while (first < blocks.length && blocks[first].to < from) first++;
  let end = first;
  for (; end < blocks.length && blocks[end].from <= to; end++) {
    from = Math.min(from, blocks[end].from);
    to = Math.max(to, blocks[end].to);
  }
  blocks.splice(first, end - first, { from, to });
}
