// Runs first on each thread of a relaunched command. The flag alone is not enough: a WebAssembly memory still reserves
// the 4 GiB that it may grow to, or a share of that which fits, and Node aborts if this leaves JavaScript too little.
// Where no share fits, it takes only what it needs and moves as it grows. So the free address space is held
// back while one is made.
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { addressLimit, addressSpaceInUse } from './limit.js';

/** Too little for HiGHS's 2 GiB to reserve a share, and enough for the other threads in the meantime. */
const LEFT_FREE = 600 * 2 ** 20;
/** With more than this free, a memory may as well have its 4 GiB. */
const AMPLE = 2 ** 36;
/** A memory of a fixed size only makes a solve faster, and is refused if it asks for more than this share of the rest. */
const FIXED_SHARE = 0.25;
const PAGE = 2 ** 16;
const PIECE = 2 ** 30;
/** A thread that is ended in its turn never gives it up, so nobody waits longer than this. */
const TURN_MS = 5000;

const TURN = 'karush-memory-turn';
/** Shared by all threads: 1 while one of them makes a memory. */
const turn = (getEnvironmentData(TURN) as Int32Array | undefined) ?? new Int32Array(new SharedArrayBuffer(4));
setEnvironmentData(TURN, turn);

/** A buffer that may grow reserves its space without touching it. */
const Reservation = ArrayBuffer as new (length: 0, options: { maxByteLength: number }) => ArrayBuffer;
/** A buffer that is transferred to a closed port is freed at once. */
const closed = new MessageChannel().port1;
closed.close();

/** Space that another thread holds back would look taken, and could come free at the wrong moment. */
function inTurn<T>(make: () => T): T {
  while (Atomics.exchange(turn, 0, 1) === 1 && Atomics.wait(turn, 0, 1, TURN_MS) !== 'timed-out');
  try {
    return make();
  } finally {
    Atomics.store(turn, 0, 0);
    Atomics.notify(turn, 0);
  }
}

function withLittleRoom<T>(make: () => T): T {
  const free = addressLimit() - addressSpaceInUse();
  const held: ArrayBuffer[] = [];
  try {
    for (let excess = free > AMPLE ? 0 : free - LEFT_FREE; excess > 0; excess -= PIECE) {
      held.push(new Reservation(0, { maxByteLength: Math.min(excess, PIECE) }));
    }
  } catch {
    // Another thread has taken the space, which serves as well.
  }
  try {
    return make();
  } finally {
    closed.postMessage(null, held);
  }
}

WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct: (Instance, [module, imports]) => inTurn(() => withLittleRoom(() => new Instance(module, imports))),
});
WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(Memory, [limits]: [WebAssembly.MemoryDescriptor]) {
    if (limits.initial !== limits.maximum) return inTurn(() => withLittleRoom(() => new Memory(limits)));
    if (limits.initial * PAGE > FIXED_SHARE * (addressLimit() - addressSpaceInUse()))
      throw new RangeError('WebAssembly.Memory(): could not allocate memory');
    return inTurn(() => new Memory(limits));
  },
});
WebAssembly.instantiate = (async (source: BufferSource | WebAssembly.Module, imports?: WebAssembly.Imports) => {
  if (source instanceof WebAssembly.Module) return new WebAssembly.Instance(source, imports);
  const module = await WebAssembly.compile(source);
  return { module, instance: new WebAssembly.Instance(module, imports) };
}) as typeof WebAssembly.instantiate;
