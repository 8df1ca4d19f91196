// Typed arrays: their elements, their few methods, and the test build's check of each index.
import type ts from 'typescript';
import type { Frame } from './frame.js';
import { constant, number, placeOf, real, refuse, runTime } from './values.js';
import type { ArrayValue, Element, NumberValue, Value } from './values.js';

export const ELEMENTS: Partial<Record<string, Element>> = {
  Float64Array: { shift: 3, type: 'f64', load: 'f64.load', store: 'f64.store' },
  Int32Array: { shift: 2, type: 'i32', load: 'i32.load', store: 'i32.store' },
  Int8Array: { shift: 0, type: 'i32', load: 'i32.load8_s', store: 'i32.store8' },
  Uint8Array: { shift: 0, type: 'i32', load: 'i32.load8_u', store: 'i32.store8' },
};

/** `$checked` returns an index that is whole and below the length, and reports any other to the host. */
export const INDEX_CHECK = `
  (import "checks" "badIndex" (func $badIndex (param i32 f64 i32)))
  (func $checked (param $site i32) (param $index f64) (param $length i32) (result i32) (local $whole i32)
    (local.set $whole (i32.trunc_sat_f64_u (local.get $index)))
    (if (i32.or (f64.ne (f64.convert_i32_u (local.get $whole)) (local.get $index))
                (i32.ge_u (local.get $whole) (local.get $length)))
      (then (call $badIndex (local.get $site) (local.get $index) (local.get $length))))
    (local.get $whole))`;

function indexOf(frame: Frame, index: Value, length: string, node: ts.Node): string {
  const code = frame.whole(index);
  const { checks } = frame.compilation;
  if (!checks) return code;
  const site = checks.push(`${placeOf(node)}: ${node.getText()}`) - 1;
  return `(call $checked (i32.const ${site}) ${real(index)} ${length})`;
}

export function addressOf(frame: Frame, array: ArrayValue, index: Value, node: ts.Node): string {
  const { address, length } = frame.arrayInput(array.path);
  return `(i32.add ${address.code} (i32.shl ${indexOf(frame, index, length.code, node)} (i32.const ${array.element.shift})))`;
}

export function load({ element }: ArrayValue, address: string): NumberValue {
  return number(element.type, `(${element.load} ${address})`, element.type === 'i32' ? [] : null);
}

export function store(frame: Frame, { path, element }: ArrayValue, address: string, value: Value): string {
  frame.arrayInput(path).isWritten = true;
  return `(${element.store} ${address} ${element.type === 'f64' ? real(value) : frame.whole(value)})`;
}

/** An array that lasts for the call. Its length must be one of the inputs, so that the caller can make room. */
function temporary(frame: Frame, element: Element, length: Value): ArrayValue {
  const path = runTime(length).path ?? refuse('a new array whose length is not a field or a length');
  return { kind: 'array', element, path: frame.temporary(path) };
}

export function newArray(frame: Frame, element: Element, length: Value, node: ts.Node): ArrayValue {
  const array = temporary(frame, element, length);
  return { ...array, code: change(frame, array, 'fill', [constant(0)], node) };
}

export function arrayMethod(frame: Frame, array: ArrayValue, name: string, args: Value[], node: ts.Node): Value {
  if (name !== 'slice' || args.length > 0) return { kind: 'void', code: change(frame, array, name, args, node) };
  const copy = temporary(frame, array.element, frame.arrayInput(array.path).length);
  return { ...copy, code: change(frame, copy, 'set', [array], node) };
}

/** `fill(0)`, or `set` with an array of the same type. */
function change(frame: Frame, array: ArrayValue, name: string, [arg, ...others]: Value[], node: ts.Node): string {
  const bytes = (length: string): string => `(i32.shl ${length} (i32.const ${array.element.shift}))`;
  const input = frame.arrayInput(array.path);
  input.isWritten = true;
  if (name === 'fill' && others.length === 0 && runTime(arg).code === '(i32.const 0)') {
    return `(memory.fill ${input.address.code} (i32.const 0) ${bytes(input.length.code)})`;
  }
  if (name !== 'set' || others.length > 0 || arg.kind !== 'array' || arg.element !== array.element) {
    return refuse('a method of an array but slice(), fill(0) and set(array)');
  }
  const source = frame.arrayInput(arg.path);
  const count = indexOf(frame, source.length, `(i32.add ${input.length.code} (i32.const 1))`, node);
  return `(memory.copy ${input.address.code} ${source.address.code} ${bytes(count)})`;
}
