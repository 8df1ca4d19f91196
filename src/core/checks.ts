import { KarushError } from './errors.js';
import { Code } from './status.js';

export function modelError(message: string): KarushError {
  return new KarushError(Code.ModelError, message);
}

/** What a wrong argument is, in words that finish "…, not ". */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value)}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `the bigint ${value}`;
  if (isList(value)) return `an array of length ${value.length}`;
  if (value instanceof Promise) return 'a promise';
  if (typeof value !== 'object' || value === null) return String(value);
  return Symbol.toStringTag in value ? `a ${String(value[Symbol.toStringTag])}` : 'an object';
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** A finite number, or the infinity `allowed`. The message's subject is `what` of `owner`: "The start" of "x". */
export function checkedNumber(value: unknown, what: string, owner: string, allowed?: number): number {
  if (typeof value === 'number' && (Number.isFinite(value) || value === allowed)) return value;
  const wanted = allowed === undefined ? 'a finite number' : `a number or ${allowed}`;
  throw modelError(`${what} of ${owner} must be ${wanted}, not ${describe(value)}.`);
}

export function checkedList(value: unknown, subject: string, length?: number): ArrayLike<unknown> {
  if (isList(value) && (length === undefined || value.length === length)) return value;
  throw modelError(
    `${subject} must be an array${length === undefined ? '' : ` of length ${length}`}, not ${describe(value)}.`,
  );
}

export function checkedName(name: unknown, kind: string): string {
  if (typeof name === 'string' && name !== '') return name;
  throw modelError(`The name of a ${kind} must be a non-empty string, not ${describe(name)}.`);
}

/** Refuses a misspelt field, which would otherwise be ignored without a word. */
export function checkFields(value: unknown, subject: string, known: readonly string[]): void {
  if (typeof value !== 'object' || value === null || isList(value)) {
    throw modelError(`${subject} must be an object, not ${describe(value)}.`);
  }
  for (const field in value) {
    if (!known.includes(field)) {
      throw modelError(`${subject} cannot have "${field}". The fields are ${known.join(', ')}.`);
    }
  }
}
