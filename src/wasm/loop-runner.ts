// Calls the WebAssembly that the build made of the tagged functions, with what each reads from its arguments.
import { aligned, Heap, SLOT_BYTES } from './heap.js';
import { fromHex } from './hex.js';
import { loopImports, loopPlans, loopsHex } from './loops.generated.js';
import { Pool } from './pool.js';
import type { NumberArray, Space } from './space.js';
import { Staging } from './staging.js';

/** Something that a loop reads from its arguments: an array, a boolean, an integer, a real, or a temporary's length. */
interface Input {
  readonly kind: string;
  readonly path: readonly string[];
  readonly isWritten: boolean;
}

interface Plan {
  readonly returnsBoolean: boolean;
  readonly inputs: readonly Input[];
}

/** The loops on one memory, and its slots for their inputs. */
interface Instance {
  readonly loops: Record<string, (slots: number) => number>;
  readonly ints: Int32Array;
  readonly reals: Float64Array;
}

/** What the compiler writes. A plan is the kind of a loop's result, and then a word for each input. */
interface LoopCode {
  readonly loopsHex: string;
  readonly loopPlans: Record<string, string>;
  readonly loopImports: object;
}

export class LoopRunner {
  readonly pool = new Pool();
  /** Null where the engine refuses to compile at once, as some do on a page's main thread. */
  private module: WebAssembly.Module | null | undefined;
  private readonly plans = new Map<string, Plan>();
  private readonly instances = new WeakMap<Heap, Instance>();

  constructor(private readonly code: LoopCode = { loopsHex, loopPlans, loopImports }) {}

  /** Compiles the loops when first asked. */
  isUsable(): boolean {
    try {
      if (this.module === undefined) this.module = new WebAssembly.Module(fromHex(this.code.loopsHex));
    } catch {
      this.module = null;
    }
    return this.module !== null;
  }

  run<Result>(name: string, args: unknown[]): Result {
    const { inputs, returnsBoolean } = this.planOf(name);
    const values: unknown[] = [];
    const arrays: NumberArray[] = [];
    const written: boolean[] = [];
    let spare = 0;
    for (let slot = 0; slot < inputs.length; slot++) {
      const { kind, path, isWritten } = inputs[slot];
      const value = (values[slot] = follow(args, path, path.length));
      if (kind === 't') spare += aligned(8 * (value as number));
      if (kind !== 'a' || !value) continue;
      arrays.push(value as NumberArray);
      written.push(isWritten);
    }
    const staging = new Staging(arrays, written, spare);
    const instance = this.instanceOf(staging.heap);
    writeSlots(instance, inputs, values, staging);
    const result = instance.loops[name](0);
    staging.copyBack();
    readSlots(instance, inputs, args);
    return (returnsBoolean ? result !== 0 : result) as Result;
  }

  /** The call with slots of its own, in which only the numbers that may change are written anew. */
  bind(name: string, args: unknown[], space: Space): (() => unknown) | undefined {
    const { inputs, returnsBoolean } = this.planOf(name);
    const values = inputs.map(({ path }) => follow(args, path, path.length));
    const spare = inputs.reduce(
      (sum, { kind }, slot) => sum + (kind === 't' ? aligned(8 * Number(values[slot])) : 0),
      0,
    );
    const reals = space.reals(inputs.length + spare / 8);
    const arrays = values.filter((value, slot) => value && inputs[slot].kind === 'a') as NumberArray[];
    if (![reals, ...arrays].every((array) => space.holds(array))) return undefined;
    const address = reals.byteOffset;
    const ints = new Int32Array(reals.buffer, address, 2 * inputs.length);
    writeSlots({ ints, reals }, inputs, values, {
      spareAddress: address + 8 * inputs.length,
      addressOf: (array) => array.byteOffset,
    });

    const fields = inputs.flatMap(({ kind, path, isWritten }, slot) => {
      const owner = follow(args, path, path.length - 1) as Record<string, number | boolean> | undefined;
      const mayChange = isWritten || kind === 'r' || typeof values[slot] === 'boolean';
      if (kind === 'a' || kind === 't' || !mayChange || !owner || owner === (args as unknown) || Object.isFrozen(owner))
        return [];
      return [{ owner, key: path[path.length - 1], slot, isReal: kind === 'r', isBoolean: kind === 'b', isWritten }];
    });
    const written = fields.filter(({ isWritten }) => isWritten);
    const loop = this.instanceOf(space.heap!).loops[name];
    return () => {
      for (let k = 0; k < fields.length; k++) {
        const { owner, key, slot, isReal } = fields[k];
        if (isReal) reals[slot] = owner[key] as number;
        else ints[2 * slot] = owner[key] as number;
      }
      const result = loop(address);
      for (let k = 0; k < written.length; k++) {
        const { owner, key, slot, isReal, isBoolean } = written[k];
        owner[key] = isReal ? reals[slot] : isBoolean ? ints[2 * slot] !== 0 : ints[2 * slot];
      }
      return returnsBoolean ? result !== 0 : result;
    };
  }

  private planOf(name: string): Plan {
    let plan = this.plans.get(name);
    if (!plan) {
      const [returns, ...words] = this.code.loopPlans[name].split(' ');
      const inputs = words.map((word) => {
        const kind = word[0].toLowerCase();
        return { kind, path: word.slice(1).split('.'), isWritten: kind !== word[0] };
      });
      this.plans.set(name, (plan = { returnsBoolean: returns === 'boolean', inputs }));
    }
    return plan;
  }

  private instanceOf(heap: Heap): Instance {
    let instance = this.instances.get(heap);
    if (!instance) {
      const { memory } = heap;
      const { exports } = new WebAssembly.Instance(this.module!, { host: { memory }, ...this.code.loopImports });
      instance = {
        loops: exports as Instance['loops'],
        ints: new Int32Array(memory.buffer, 0, SLOT_BYTES / 4),
        reals: new Float64Array(memory.buffer, 0, SLOT_BYTES / 8),
      };
      this.instances.set(heap, instance);
    }
    return instance;
  }
}

function writeSlots(
  { ints, reals }: Omit<Instance, 'loops'>,
  inputs: readonly Input[],
  values: unknown[],
  staging: Pick<Staging, 'spareAddress' | 'addressOf'>,
): void {
  for (let slot = 0, spare = staging.spareAddress; slot < inputs.length; slot++) {
    const { kind, path } = inputs[slot];
    const value = values[slot] as number;
    const array = values[slot] as NumberArray | undefined;
    if (kind === 'r') reals[slot] = value;
    else if (kind === 'b') ints[2 * slot] = value ? 1 : 0;
    else if (kind === 'i') ints[2 * slot] = checkedWhole(value ?? 0, path);
    else {
      ints[2 * slot] = kind === 't' ? spare : array ? staging.addressOf(array) : 0;
      ints[2 * slot + 1] = kind === 't' ? value : (array?.length ?? 0);
      if (kind === 't') spare += aligned(8 * value);
    }
  }
}

function readSlots({ ints, reals }: Instance, inputs: readonly Input[], args: unknown[]): void {
  for (let slot = 0; slot < inputs.length; slot++) {
    const { kind, path, isWritten } = inputs[slot];
    if (!isWritten || kind === 'a') continue;
    const owner = follow(args, path, path.length - 1) as Record<string, unknown>;
    owner[path[path.length - 1]] = kind === 'r' ? reals[slot] : kind === 'i' ? ints[2 * slot] : ints[2 * slot] !== 0;
  }
}

function follow(args: unknown[], path: readonly string[], steps: number): unknown {
  let value: unknown = args;
  for (let k = 0; k < steps; k++) value = (value as Record<string, unknown> | undefined)?.[path[k]];
  return value;
}

/** The build takes what goes into an index for a whole number. */
function checkedWhole(value: number, path: readonly string[]): number {
  if (value === (value | 0)) return value;
  throw new Error(`A compiled loop needs a whole number at ${path.join('.')}, not ${value}`);
}
