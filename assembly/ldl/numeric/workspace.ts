import { Front, Lane } from '../analysis/fronts';
import { allocate, Reals } from '../heap';

/** A stack that moves to the top of the heap if delayed pivots make it overflow. */
@unmanaged
export class Region {
  base: usize;
  used: usize;
  capacity: u64;

  reset(): void {
    this.base = allocate(this.capacity);
    this.used = 0;
  }

  holds(bytes: u64): bool {
    return <u64>this.used + bytes <= this.capacity;
  }

  /** Returns the offset of the new bytes. */
  @inline
  push(bytes: u64): usize {
    const offset = this.used;
    if (<u64>offset + bytes > this.capacity) this.grow(<u64>offset + bytes);
    this.used += <usize>bytes;
    return offset;
  }

  /** Makes the next `reset` take room for this many bytes, and for some delays. */
  expect(bytes: u64): void {
    this.capacity = max(this.capacity, bytes + (bytes >> 2));
  }

  grow(needed: u64): void {
    const capacity = needed + (needed >> 1);
    const base = allocate(capacity);
    memory.copy(base, this.base, this.used);
    this.base = base;
    this.capacity = capacity;
  }
}

/** One lane's workspace and its part of the inertia. The spine goes on with the first lane's. */
@unmanaged
export class LaneState {
  panel: Region;
  /** Fronts at even and odd depths use different stacks, so a block is built in place while its children's are read. */
  evenStack: Region;
  oddStack: Region;
  /** Room set aside for the lane's part of the factor; what does not fit goes on top of the heap. */
  factor: Region;
  factorBytes: u64;
  /** By position, the magnitudes that its finished fronts have added to each diagonal entry. */
  magnitudes: Reals;
  /** The front to go on with. */
  next: i32;
  negativeCount: i32;
  zeroCount: i32;
  /** Whether a pivot was taken for zero without being exactly so. */
  isZeroInDoubt: bool;
  /** What delayed pivots have added to the cost. */
  delayCost: f64;

  @inline
  stackOf(front: Front): Region {
    return select(this.oddStack, this.evenStack, front.side);
  }

  reset(magnitudes: Reals): void {
    this.panel.reset();
    this.evenStack.reset();
    this.oddStack.reset();
    this.factor.reset();
    this.magnitudes = magnitudes;
    this.factorBytes = this.negativeCount = this.zeroCount = 0;
    this.isZeroInDoubt = false;
    this.delayCost = 0;
  }

  @inline
  allocateFactor(bytes: u64): usize {
    bytes = (bytes + 15) & ~15;
    this.factorBytes += bytes;
    return this.factor.holds(bytes) ? this.factor.base + this.factor.push(bytes) : allocate(bytes);
  }
}

@unmanaged
export class Workspace {
  first: LaneState;
  second: LaneState;

  @inline
  stateOf(front: Front): LaneState {
    return select(this.second, this.first, front.lane == Lane.Second);
  }

  reset(magnitudes: Reals, otherMagnitudes: Reals): void {
    if (this.second.factorBytes > this.second.factor.capacity) this.second.factor.expect(this.second.factorBytes);
    this.second.reset(otherMagnitudes);
    this.first.reset(magnitudes);
  }

  /** Adds what the second lane has found, at these positions, to the first's. */
  merge(from: i32, to: i32): void {
    const first = this.first;
    const second = this.second;
    for (let k = from, own = first.magnitudes, other = second.magnitudes; k < to; k++) own[k] += other[k];
    first.negativeCount += second.negativeCount;
    first.zeroCount += second.zeroCount;
    if (second.isZeroInDoubt) first.isZeroInDoubt = true;
    first.delayCost += second.delayCost;
  }
}
