// What an expression is at build time. Every call is inlined, so only numbers exist at run time. The kinds of value:
//   number    `code` of a `type`. `from` lists the locals that must be whole for it to be, or is null if it never is.
//   constant  a JavaScript `value`.
//   object    what lies at a `path` from the arguments, with its TypeScript `type`; an array if it has an `element`.
//             A new array has the `code` that fills it.
//   record    the `fields` of an object or array literal.
//   function  a `node` and the `scope` that it closes over.
//   void      `code` with no result. `TRAP` stands for a value of any kind.
import ts from 'typescript';

export const ELEMENTS = {
  Float64Array: { shift: 3, type: 'f64', load: 'f64.load', store: 'f64.store' },
  Int32Array: { shift: 2, type: 'i32', load: 'i32.load', store: 'i32.store' },
  Int8Array: { shift: 0, type: 'i32', load: 'i32.load8_s', store: 'i32.store8' },
  Uint8Array: { shift: 0, type: 'i32', load: 'i32.load8_u', store: 'i32.store8' },
};

export function refuse(node, what) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: a compiled loop cannot use ${what}: ${node.getText().slice(0, 60)}`);
}

export class Scope {
  #names = new Map();

  constructor(frame, outer) {
    Object.assign(this, { frame, outer });
  }

  inner() {
    return new Scope(this.frame, this);
  }

  define(name, value) {
    this.#names.set(name, value);
  }

  find(name) {
    return this.#names.get(name) ?? this.outer?.find(name);
  }
}

export const TRAP = { kind: 'number', type: 'i32', code: '(unreachable)', from: [] };
export const constant = (value) => ({ kind: 'constant', value });
export const number = (type, code, from = null) => ({ kind: 'number', type, code, from });
export const boolean = (code) => ({ ...number('i32', code), isBoolean: true });

export function isScalar(type, flags = ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike) {
  return Boolean((type.isUnion() ? type.types[0] : type).flags & flags);
}

export function pathValue(frame, path, declared) {
  const type = declared.getNonNullableType();
  if (!isScalar(type)) {
    return { kind: 'object', path, type, element: ELEMENTS[type.symbol?.name], isOptional: type !== declared };
  }
  const input = frame.scalarInput(path, isScalar(type, ts.TypeFlags.BooleanLike));
  return { ...input.value, input };
}

/** A constant as a number at run time. */
export function runTime(value) {
  if (value.kind === 'number') return value;
  if (typeof value.value === 'boolean') return boolean(`(i32.const ${Number(value.value)})`);
  if (typeof value.value !== 'number') throw new TypeError(`${value.path ?? value.kind} is not a number`);
  if (Object.is(value.value | 0, value.value)) return number('i32', `(i32.const ${value.value})`, []);
  const text = Object.is(value.value, -0) ? '-0' : `${value.value}`.replace('Infinity', 'inf').replace('NaN', 'nan');
  return number('f64', `(f64.const ${text})`);
}

export function real(value) {
  const { type, code } = runTime(value);
  return type === 'f64' ? code : `(f64.convert_i32_s ${code})`;
}

/** For an index or a bitwise operand. */
export function whole(frame, value) {
  if (value.kind === 'constant') return `(i32.const ${value.value | 0})`;
  const { type, code, from } = runTime(value);
  frame.demand(from);
  return type === 'i32' ? code : `(i32.wrap_i64 (i64.trunc_sat_f64_s ${code}))`;
}

export function truth(frame, value) {
  if (value.kind === 'constant') return `(i32.const ${value.value ? 1 : 0})`;
  if (value.kind === 'object')
    return value.isOptional ? frame.scalarInput(value.path, true).value.code : '(i32.const 1)';
  // False for 0 and for NaN.
  return value.type === 'i32' ? value.code : `(f64.gt (f64.abs ${value.code}) (f64.const 0))`;
}

export function assign(frame, local, value) {
  const source = runTime(value);
  frame.noteAssignment(local.name, source.from);
  if (local.input) local.input.isWritten = true;
  return `(local.set ${local.name} ${local.type === 'f64' ? real(source) : source.code})`;
}

/** Evaluates a number once, into a local of its own; the code that does so is added to `steps`. */
export function hold(frame, value, steps) {
  const local = frame.local(runTime(value).isBoolean);
  steps.push(assign(frame, local, value));
  return { ...local, origin: value.input };
}

/** The value, once these steps have run. */
export function after(steps, value) {
  if (steps.length === 0) return value;
  if (value.kind === 'void') return { kind: 'void', code: `${steps.join(' ')} ${value.code}` };
  const { type, code, from, isBoolean } = runTime(value);
  return { ...number(type, `(block (result ${type}) ${steps.join(' ')} ${code})`, from), isBoolean };
}
