import type { KarushError } from '../core/errors.js';
import type { Result } from '../core/result.js';

/** A result and whatever goes with it as one line of JSON. A number that is not finite becomes null. */
export function resultJson(result: Result, more: object = {}, front: object = {}): string {
  const { status, code, message, objective } = result;
  const internal = { units: undefined, rewritten: undefined, iterates: undefined };
  return JSON.stringify(
    Object.assign({ ...front, status, code, message, objective }, result, internal, more),
    (_, value: unknown) => (value instanceof Float64Array ? Array.from(value) : value),
  );
}

/** A run that never reached a result, in the same shape as far as it goes. */
export function errorJson({ code, message }: KarushError, front: object = {}): string {
  return JSON.stringify({ ...front, status: 'error', code, message, objective: null, x: [], duals: [] });
}
