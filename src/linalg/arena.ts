import { explained, instantiateKernels, type Kernels } from './kernels.js';

/** Enough for the solvers of a solve and of one nested in it. */
const SHARED_INSTANCES = 8;
/** A matrix with more entries is worth an instance of its own. */
const MAX_SHARED_ENTRIES = 4000;
const NO_VIEW: Float64Array = new Float64Array(0);

/** The arenas that now hold the shared instances. No result depends on it: it is a cache. */
const residents: Arena[] = [];
let clock = 0;

/**
 * One solver's WebAssembly memory. An instance reserves gigabytes of address space and only a full garbage collection
 * frees it, so small solvers take turns in a few shared ones: the least recently used moves out to an ordinary array.
 */
export class Arena {
  private valueView = NO_VIEW;
  private vectorView = NO_VIEW;
  private kernels: Kernels | undefined;
  private image: Uint8Array | undefined;
  private lastUse = 0;

  constructor(
    private readonly size: number,
    private readonly entries: number,
    primalCount: number,
    /** Whether a helper can work in it. */
    readonly isOpen: boolean,
  ) {
    this.kernels = isOpen || entries > MAX_SHARED_ENTRIES ? instantiateKernels(isOpen) : this.takeShared();
    try {
      this.kernels.initialise(size, entries, primalCount);
    } catch (error) {
      throw explained(error, this.kernels);
    }
  }

  /** The kernels, with this solver's state in their memory. */
  enter(): Kernels {
    this.lastUse = ++clock;
    return this.kernels ?? this.moveIn();
  }

  /** The matrix's values. Growing a memory empties its views, so do not keep one. */
  get values(): Float64Array {
    if (this.valueView.length === 0) this.valueView = this.view(this.enter().valueAddress(), this.entries);
    return this.valueView;
  }

  /** The right-hand side, and then the solution. */
  get vector(): Float64Array {
    if (this.vectorView.length === 0) this.vectorView = this.view(this.enter().vectorAddress(), this.size);
    return this.vectorView;
  }

  private view(address: number, length: number): Float64Array {
    return new Float64Array(this.enter().memory.buffer, address >>> 0, length);
  }

  private takeShared(): Kernels {
    if (residents.length < SHARED_INSTANCES) {
      const kernels = instantiateKernels();
      residents.push(this);
      return kernels;
    }
    const oldest = residents.reduce((a, b) => (b.lastUse < a.lastUse ? b : a));
    residents[residents.indexOf(oldest)] = this;
    return oldest.moveOut();
  }

  private moveOut(): Kernels {
    const kernels = this.kernels!;
    this.image = new Uint8Array(kernels.memory.buffer, 0, kernels.usedBytes() >>> 0).slice();
    this.kernels = undefined;
    this.valueView = this.vectorView = NO_VIEW;
    return kernels;
  }

  private moveIn(): Kernels {
    const image = this.image!;
    const kernels = (this.kernels = this.takeShared());
    try {
      kernels.reserve(image.length);
    } catch (error) {
      throw explained(error, kernels);
    }
    new Uint8Array(kernels.memory.buffer).set(image);
    this.image = undefined;
    return kernels;
  }
}
