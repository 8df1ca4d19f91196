// Arrays that lie in a WebAssembly memory, where compiled loops work on them in place.

export type NumberArray = Float64Array | Int32Array | Int8Array | Uint8Array;

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, address: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** From this length on, a pass over an array repays the call into WebAssembly. */
export const LONG = 1000;
/** The memory below this address passes a compiled loop its inputs. */
export const SLOT_BYTES = 1024;
const PAGE = 65536;
/** Addresses stay positive as 32-bit integers. */
const MOST_BYTES = 2 ** 31 - PAGE;

const spaces = new WeakMap<ArrayBufferLike, Space>();
let latest: WeakRef<Space> | undefined;

/**
 * Hands out zeroed arrays. Its memory never grows, as that would empty them, and lives for as long as one of them does.
 * Pages cost nothing until they are touched, so a capacity may be generous. Beyond it, arrays are ordinary ones.
 */
export class Space {
  /** Gives ordinary arrays only. */
  static readonly NONE = new Space(undefined);

  /** All of the memory. */
  readonly bytes: Uint8Array;
  /** The first free address, and the end of what has been written above it. */
  private top = SLOT_BYTES;
  private written = SLOT_BYTES;
  private readonly buffer: ArrayBuffer | undefined;

  private constructor(readonly memory: WebAssembly.Memory | undefined) {
    this.buffer = memory?.buffer;
    this.bytes = new Uint8Array(this.buffer ?? new ArrayBuffer(0));
  }

  /** `NONE` if the engine has no such memory to give. */
  static ofBytes(capacity: number): Space {
    const pages = Math.ceil(Math.min(capacity + SLOT_BYTES, MOST_BYTES) / PAGE);
    let space: Space;
    try {
      space = new Space(new WebAssembly.Memory({ initial: pages, maximum: pages }));
    } catch {
      return Space.NONE;
    }
    spaces.set(space.buffer!, space);
    latest = new WeakRef(space);
    return space;
  }

  static holding(array: NumberArray): Space | undefined {
    return spaces.get(array.buffer);
  }

  /** Any space with this much room to borrow. Using the latest again saves touching fresh pages. */
  static withRoom(bytes: number): Space {
    const space = latest?.deref();
    return space?.hasRoom(bytes) ? space : Space.ofBytes(4 * bytes);
  }

  reals(length: number): Float64Array {
    return this.array(Float64Array, length);
  }

  ints(length: number): Int32Array {
    return this.array(Int32Array, length);
  }

  signs(length: number): Int8Array {
    return this.array(Int8Array, length);
  }

  flags(length: number): Uint8Array {
    return this.array(Uint8Array, length);
  }

  holds(array: NumberArray): boolean {
    return this.buffer !== undefined && array.buffer === this.buffer;
  }

  /** The same numbers in this space: the array itself if it is there, or if there is no memory to move it to. */
  adopt<T extends NumberArray>(array: T): T {
    if (!this.buffer || this.holds(array)) return array;
    const copy = this.array(array.constructor as ArrayType<T>, array.length);
    copy.set(array);
    return copy;
  }

  /** Runs `work`, and takes back the arrays that it was given. */
  during<T>(work: () => T): T {
    const { top } = this;
    try {
      return work();
    } finally {
      this.written = Math.max(this.written, this.top);
      this.top = top;
    }
  }

  hasRoom(bytes: number): boolean {
    return this.top + bytes <= this.bytes.length;
  }

  /** The address of bytes that the caller may use until the next array is handed out. */
  borrow(bytes: number): number {
    this.written = Math.max(this.written, this.top + bytes);
    return this.top;
  }

  private array<T>(Type: ArrayType<T>, length: number): T {
    const bytes = aligned(length * Type.BYTES_PER_ELEMENT);
    if (!this.buffer || !this.hasRoom(bytes)) return new Type(length);
    const address = this.top;
    this.top += bytes;
    if (address < this.written) this.bytes.fill(0, address, Math.min(this.top, this.written));
    return new Type(this.buffer, address, length);
  }
}

/** Rounds up to whole vectors. */
export function aligned(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}
