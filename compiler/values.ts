// What an expression is at build time. Every call is inlined, so only numbers exist at run time. `code` is WebAssembly text.
import type ts from 'typescript';

export type NumberType = 'i32' | 'f64';

export interface NumberValue {
  readonly kind: 'number';
  readonly type: NumberType;
  readonly code: string;
  /** The locals that must be whole for this to be, or null if it never is. */
  readonly from: readonly string[] | null;
  readonly isBoolean?: boolean;
  /** The local, if this is one. */
  readonly name?: string;
  /** Where the caller finds the same number among the arguments. */
  readonly path?: string;
}

export type Local = NumberValue & { readonly name: string };

export interface Element {
  /** The base-2 logarithm of its size. */
  readonly shift: number;
  readonly type: NumberType;
  readonly load: string;
  readonly store: string;
}

/** What lies at a path from the arguments, such as 0.model.lower. */
interface AtPath {
  readonly path: string;
  readonly isOptional?: boolean;
}

export interface ArrayValue extends AtPath {
  readonly kind: 'array';
  readonly element: Element;
  /** What fills a new array. */
  readonly code?: string;
}

export type Value =
  | NumberValue
  | ArrayValue
  | (AtPath & { readonly kind: 'object'; readonly type: ts.Type })
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'literal'; readonly fields: Readonly<Record<string, Value>> }
  | { readonly kind: 'function'; readonly inline: (args: readonly Value[]) => Value }
  | { readonly kind: 'void'; readonly code: string };

/** Stops the loop, and stands for a value of any kind. */
export const TRAP: NumberValue = { kind: 'number', type: 'i32', code: '(unreachable)', from: [] };

export function constant(value: unknown): Value {
  return { kind: 'constant', value };
}

export function number(type: NumberType, code: string, from: NumberValue['from'] = null): NumberValue {
  return { kind: 'number', type, code, from };
}

export function boolean(code: string): NumberValue {
  return { ...number('i32', code), isBoolean: true };
}

class Unsupported extends Error {}

export function refuse(what: string): never {
  throw new Unsupported(what);
}

export function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  return `${file.fileName}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

/** Gives a refusal the place of the innermost node that is being translated. */
export function at<T>(node: ts.Node, translate: () => T): T {
  try {
    return translate();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    const text = node.getText().slice(0, 60);
    throw new Error(`${placeOf(node)}: a compiled loop cannot use ${error.message}: ${text}`, { cause: error });
  }
}

/** The value as a number at run time. */
export function runTime(given: Value): NumberValue {
  if (given.kind === 'number') return given;
  const value = given.kind === 'constant' ? given.value : undefined;
  if (typeof value === 'boolean') return boolean(`(i32.const ${Number(value)})`);
  if (typeof value !== 'number') return refuse('anything but a number or a boolean here');
  if (Object.is(value | 0, value)) return number('i32', `(i32.const ${value})`, []);
  const text = Object.is(value, -0) ? '-0' : `${value}`.replace('Infinity', 'inf').replace('NaN', 'nan');
  return number('f64', `(f64.const ${text})`);
}

export function real(value: Value): string {
  const { type, code } = runTime(value);
  return type === 'f64' ? code : `(f64.convert_i32_s ${code})`;
}

/** The value, once these steps have run. */
export function after(steps: readonly string[], value: Value): Value {
  if (steps.length === 0) return value;
  if (value.kind === 'void') return { kind: 'void', code: `${steps.join(' ')} ${value.code}` };
  const { type, code, from, isBoolean } = runTime(value);
  return { ...number(type, `(block (result ${type}) ${steps.join(' ')} ${code})`, from), isBoolean };
}

/** The code of a value that is not used. */
export function effectOf(value: Value): string {
  if (value.kind === 'number' && value !== TRAP) return `(drop ${value.code})`;
  return ('code' in value && value.code) || '';
}
