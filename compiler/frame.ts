// The locals of one compiled function. Its inputs are the numbers and arrays that it reaches from its arguments, each
// named by a path such as 0.model.gap. The caller writes them to slots of eight bytes, and passes their address.
import type ts from 'typescript';
import { SLOT_BYTES } from '../src/wasm/heap.js';
import { real, refuse, runTime, type Local, type NumberValue, type Value } from './values.js';

/** What the functions of one module share. */
export interface Compilation {
  readonly checker: ts.TypeChecker;
  /** The sources that were read. */
  readonly files: Set<string>;
  /** If indices are checked: the place in the source of each check. */
  readonly checks: string[] | undefined;
}

interface ScalarInput {
  readonly path: string;
  readonly value: Local;
  isWritten?: boolean;
}

interface ArrayInput {
  readonly path: string;
  readonly address: Local;
  readonly length: Local;
  /** For a temporary array, where the caller finds its length. */
  lengthPath?: string;
  isWritten?: boolean;
}

export class Frame {
  /** A field whose type is an abstract class is taken to be the argument that extends it. */
  readonly implementations = new Map<ts.Symbol, Value>();
  /** Of the calls that are being inlined. */
  depth = 0;
  private readonly locals: string[] = [];
  private readonly inputs = new Map<string, ScalarInput | ArrayInput>();
  /** For each local, the `from` of each value that is assigned to it. */
  private readonly assigned = new Map<string, NumberValue['from'][]>();
  private readonly demanded = new Set<string>();
  private labels = 0;

  /** `wholeLocals` are 32-bit integers. */
  constructor(
    readonly compilation: Compilation,
    private readonly wholeLocals: ReadonlySet<string>,
  ) {}

  label(): string {
    return `$label${this.labels++}`;
  }

  /** Booleans are integers, and numbers are doubles unless they are known to be whole. */
  local(isBoolean = false): Local {
    const name = `$${this.locals.length}`;
    const type = isBoolean || this.wholeLocals.has(name) ? 'i32' : 'f64';
    this.locals.push(`(local ${name} ${type})`);
    this.assigned.set(name, []);
    return { kind: 'number', name, type, isBoolean, code: `(local.get ${name})`, from: [name] };
  }

  assign({ name, type }: NumberValue, value: Value): string {
    if (!name) return refuse('this as the target of an assignment');
    const source = runTime(value);
    this.assigned.get(name)!.push(source.from);
    for (const input of this.inputs.values()) if ('value' in input && input.value.name === name) input.isWritten = true;
    return `(local.set ${name} ${type === 'f64' ? real(source) : source.code})`;
  }

  /** Evaluates a number once, into a local of its own. The code that does so is added to `steps`. */
  hold(value: Value, steps: string[]): Local {
    const { isBoolean, path } = runTime(value);
    const local = this.local(isBoolean);
    steps.push(this.assign(local, value));
    return { ...local, path };
  }

  /** The code of an index or a bitwise operand. */
  whole(value: Value): string {
    if (value.kind === 'constant') return `(i32.const ${Number(value.value) | 0})`;
    const { type, code, from } = runTime(value);
    this.demand(from);
    return type === 'i32' ? code : `(i32.wrap_i64 (i64.trunc_sat_f64_s ${code}))`;
  }

  /** Code that is nonzero where the value is truthy. */
  truth(value: Value): string {
    if (value.kind === 'constant') return `(i32.const ${value.value ? 1 : 0})`;
    if (value.kind === 'object' || value.kind === 'array') {
      return value.isOptional ? this.scalarInput(value.path, true).code : '(i32.const 1)';
    }
    const { type, code } = runTime(value);
    // False for 0 and for NaN.
    return type === 'i32' ? code : `(f64.gt (f64.abs ${code}) (f64.const 0))`;
  }

  /** These locals go into an index, so they have to be whole. */
  demand(from: NumberValue['from']): void {
    for (const name of from ?? []) this.demanded.add(name);
  }

  /** A number or, with `isBoolean`, whether what lies at the path is truthy. */
  scalarInput(path: string, isBoolean: boolean): Local {
    return this.input(`${path} ${isBoolean}`, () => ({ path, value: { ...this.local(isBoolean), path } })).value;
  }

  arrayInput(path: string): ArrayInput {
    return this.input(path, () => {
      const [address, length] = [this.local(true), this.local(true)];
      return { path, address, length: { ...length, isBoolean: false, from: [], path: `${path}.length` } };
    });
  }

  /** Room for an array whose length lies at a path. Returns the new array's own path. */
  temporary(lengthPath: string): string {
    const path = `temporary ${this.inputs.size}`;
    this.arrayInput(path).lengthPath = lengthPath;
    return path;
  }

  /** A local is whole if all that is assigned to it is, and either an index needs it or it never changes. */
  findWholeLocals(): Set<string> {
    const { assigned, demanded } = this;
    for (const name of demanded) for (const from of assigned.get(name)!) this.demand(from);
    const inputs = new Set([...this.inputs.values()].map((input) => 'value' in input && input.value.name));
    const isFixed = (name: string): boolean => !inputs.has(name) && assigned.get(name)!.length === 1;
    const whole = new Set([...assigned.keys()].filter((name) => demanded.has(name) || isFixed(name)));
    for (let size = Infinity; whole.size < size;) {
      size = whole.size;
      for (const name of whole) {
        if (!assigned.get(name)!.every((from) => from?.every((source) => whole.has(source)))) whole.delete(name);
      }
    }
    return whole;
  }

  /** Each input as a letter and its path: array, boolean, integer, real or temporary; upper case if it is written. */
  plan(): string[] {
    return [...this.inputs.values()].map((input) => {
      if ('address' in input && input.lengthPath) return `t${input.lengthPath}`;
      const letter = 'address' in input ? 'a' : input.value.isBoolean ? 'b' : input.value.type === 'i32' ? 'i' : 'r';
      return (input.isWritten ? letter.toUpperCase() : letter) + input.path;
    });
  }

  /** The function that reads the slots, runs the body and writes back the numbers that it changed. */
  wrap(name: string, body: string): string {
    if (8 * this.inputs.size > SLOT_BYTES) refuse(`more than ${SLOT_BYTES / 8} inputs`);
    const reads: string[] = [];
    const writes: string[] = [];
    [...this.inputs.values()].forEach((input, slot) => {
      const at = `(i32.add (local.get $slots) (i32.const ${8 * slot}))`;
      if ('address' in input) {
        reads.push(`(local.set ${input.address.name} (i32.load ${at}))`);
        reads.push(`(local.set ${input.length.name} (i32.load offset=4 ${at}))`);
        return;
      }
      const { name, type, code } = input.value;
      reads.push(`(local.set ${name} (${type}.load ${at}))`);
      if (input.isWritten) writes.push(`(${type}.store ${at} ${code})`);
    });
    return `(func $${name} (export "${name}") (param $slots i32) (result f64) (local $result f64) ${this.locals.join(' ')}
      ${reads.join(' ')} (local.set $result ${body}) ${writes.join(' ')} (local.get $result))`;
  }

  private input<Input extends ScalarInput | ArrayInput>(key: string, create: () => Input): Input {
    if (!this.inputs.has(key)) this.inputs.set(key, create());
    return this.inputs.get(key) as Input;
  }
}
