// What the arguments and their fields stand for.
import ts from 'typescript';
import { ELEMENTS } from './arrays.js';
import type { Frame } from './frame.js';
import type { Scope } from './scope.js';
import { constant, refuse, type Value } from './values.js';

function isScalar(type: ts.Type, flags = ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike): boolean {
  return Boolean((type.isUnion() ? type.types[0] : type).flags & flags);
}

export function pathValue(frame: Frame, path: string, declared: ts.Type): Value {
  const type = declared.getNonNullableType();
  if (isScalar(type)) return frame.scalarInput(path, isScalar(type, ts.TypeFlags.BooleanLike));
  const element = ELEMENTS[type.symbol?.name];
  const isOptional = type !== declared;
  return element ? { kind: 'array', path, element, isOptional } : { kind: 'object', path, type, isOptional };
}

/** A field of an object, an element of a literal, or a method. */
export function member(owner: Value, name: string, scope: Scope): Value {
  const { frame } = scope;
  if (owner.kind === 'constant') return constant(Object(owner.value)[name]);
  const field = owner.kind === 'literal' && owner.fields[name];
  // A literal's numbers are copied with it, so one that was written would differ between the copies.
  if (field) return field.kind === 'number' ? { ...field, name: undefined } : field;
  if (owner.kind === 'array' && name === 'length') return frame.arrayInput(owner.path).length;
  const symbol = owner.kind === 'object' && owner.type.getProperty(name);
  if (!symbol) return refuse(`the member ${name}`);
  const type = frame.compilation.checker.getTypeOfSymbol(symbol);
  const implementation = frame.implementations.get(type.symbol);
  if (implementation) return implementation;
  const node = symbol.valueDeclaration;
  const isGetter = node && ts.isGetAccessor(node) && isScalar(type);
  if (!isGetter && !(node && ts.isMethodDeclaration(node))) return pathValue(frame, `${owner.path}.${name}`, type);
  const outer = scope.top();
  outer.define('this', owner);
  return isGetter ? outer.closure(node).inline([]) : outer.closure(node);
}
