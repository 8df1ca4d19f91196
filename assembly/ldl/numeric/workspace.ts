import { AssemblyTree, Front } from '../analysis/fronts';
import { allocate, create } from '../heap';
import { contributionBytes } from './contribution';
import { panelBytes } from './panel';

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

/** Fronts at even and odd depths use different stacks, so a block is built in place while its children's are read. */
@unmanaged
export class Workspace {
  panel: Region;
  evenStack: Region;
  oddStack: Region;

  @inline
  stackOf(front: Front): Region {
    return select(this.oddStack, this.evenStack, front.side);
  }

  reset(): void {
    this.panel.reset();
    this.evenStack.reset();
    this.oddStack.reset();
  }
}

/** Sized by a dry run of the factorisation. */
export function createWorkspace(tree: AssemblyTree): Workspace {
  const workspace = create<Workspace>();
  workspace.panel = create<Region>();
  workspace.evenStack = create<Region>();
  workspace.oddStack = create<Region>();
  for (let index = 0; index < tree.frontCount; index++) {
    const front = tree.front(index);
    const stack = workspace.stackOf(front);
    const top = <u64>stack.used + contributionBytes(front.borderCount);
    workspace.panel.expect(panelBytes(front.pivotCount + front.borderCount, front.pivotCount));
    stack.expect(top);
    front.contribution = stack.used;
    stack.used = <usize>top;
    if (front.firstChild) workspace.stackOf(front.firstChild).used = front.firstChild.contribution;
  }
  return workspace;
}
