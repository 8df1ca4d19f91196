// The little of WebAssembly's binary format that derivative programs need.

export const enum Type {
  I32 = 0x7f,
  F64 = 0x7c,
  V128 = 0x7b,
  None = 0x40,
}

export const enum Scalar {
  Loop = 0x03,
  If = 0x04,
  End = 0x0b,
  BranchIf = 0x0d,
  Call = 0x10,
  Get = 0x20,
  Set = 0x21,
  Tee = 0x22,
  LoadInt = 0x28,
  LoadReal = 0x2b,
  StoreReal = 0x39,
  Int = 0x41,
  Less = 0x48,
  AddInts = 0x6a,
  ShiftLeft = 0x74,
  AddReals = 0xa0,
}

/** These follow the prefix 0xfd. */
export const enum Vector {
  Load = 0x00,
  Constant = 0x0c,
  Splat = 0x14,
  ExtractLane = 0x21,
  ReplaceLane = 0x22,
  NotEqual = 0x48,
  And = 0x4e,
  LoadLane = 0x57,
  StoreLane = 0x5b,
  LoadFirst = 0x5d,
  Sqrt = 0xef,
  Add = 0xf0,
  Multiply = 0xf2,
  Divide = 0xf3,
}

export interface Signature {
  readonly parameters: readonly Type[];
  readonly results: readonly Type[];
}

const bits = new Float64Array(2);
const bitBytes = new Uint8Array(bits.buffer);

export class Code {
  readonly bytes: number[] = [];

  /** An instruction, and its unsigned immediate if it has one. */
  scalar(instruction: Scalar, immediate?: number): this {
    this.bytes.push(instruction);
    return immediate === undefined ? this : this.unsigned(immediate);
  }

  vector(instruction: Vector, lane?: number): this {
    this.bytes.push(0xfd);
    this.unsigned(instruction);
    return lane === undefined ? this : this.unsigned(lane);
  }

  /** Follows a load or a store: what is added to its address, and the lane that it concerns. */
  at(offset: number, lane?: number): this {
    this.unsigned(0).unsigned(offset);
    return lane === undefined ? this : this.unsigned(lane);
  }

  /** Up to 63, where the signed encoding is the unsigned one. */
  smallInt(value: number): this {
    return this.scalar(Scalar.Int, value);
  }

  bothLanes(value: number): this {
    bits.fill(value);
    return this.vector(Vector.Constant).append(bitBytes);
  }

  unsigned(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.bytes.push((value & 0x7f) | 0x80);
    this.bytes.push(value);
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    for (let k = 0; k < bytes.length; k++) this.bytes.push(bytes[k]);
    return this;
  }

  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  name(text: string): this {
    return this.sized(Array.from(text, (character) => character.charCodeAt(0)));
  }
}

/**
 * A module that imports host.memory and these functions of `host`, which are numbered from 0, and exports functions of
 * one signature under their places in `bodies`.
 */
export function encodeModule(
  imports: Record<string, Signature>,
  own: Signature,
  bodies: readonly Code[],
): Uint8Array<ArrayBuffer> {
  const module = new Code().append([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
  const section = <T>(id: number, items: readonly T[], write: (code: Code, item: T, place: number) => void): void => {
    const code = new Code().unsigned(items.length);
    items.forEach((item, place) => write(code, item, place));
    module.unsigned(id).sized(code.bytes);
  };
  const names = Object.keys(imports);
  const [types, imported, functions, exported, definitions] = [1, 2, 3, 7, 10];
  section(types, [...Object.values(imports), own], (code, { parameters, results }) =>
    code.unsigned(0x60).sized(parameters).sized(results),
  );
  section(imported, [...names, 'memory'], (code, name, place) =>
    code
      .name('host')
      .name(name)
      .append(name === 'memory' ? [2, 0, 0] : [0, place]),
  );
  section(functions, bodies, (code) => code.unsigned(names.length));
  section(exported, bodies, (code, _, place) =>
    code
      .name(`${place}`)
      .unsigned(0)
      .unsigned(names.length + place),
  );
  section(definitions, bodies, (code, body) => code.sized(body.bytes));
  return new Uint8Array(module.bytes);
}
