import { Heap, type Block } from './heap.js';
import { Space } from './space.js';

/** Pages cost nothing until they are touched. */
const CAPACITY = 2 ** 27;

/**
 * Each WebAssembly memory reserves gigabytes of address space, of which a browser has room for about a hundred. So small
 * models share one, and each gives its blocks back when it is collected.
 */
export class Pool {
  private heap: Heap | undefined;
  private readonly registry = new FinalizationRegistry<{ heap: Heap; lent: Block[] }>(({ heap, lent }) =>
    new Space(heap, lent).release(),
  );

  spaceFor(bytes: number): Space {
    if (!this.heap || this.heap.room < 2 * bytes) this.heap = Heap.create(Math.max(CAPACITY, 2 * bytes));
    const { heap } = this;
    if (!heap) return Space.NONE;
    const lent: Block[] = [];
    const space = new Space(heap, lent);
    space.isPooled = true;
    this.registry.register(space, { heap, lent });
    return space;
  }
}
