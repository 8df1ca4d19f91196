import { checkFields, describe, modelError } from '../core/checks.js';
import { broadcast, depthOf, leavesOf } from './collections.js';
import type { Draft } from './draft.js';
import { checkOwner, Constraint, nameOfHandle, Parameter, Variable } from './handles.js';

type Settable = Record<string, unknown>;

/** Sets fields of many handles, all or none. */
export function assign(draft: Draft, handles: unknown, fields: object): void {
  checkFields(fields, 'The fields of set', ['lower', 'upper', 'start', 'value']);
  const given = Object.entries(fields).filter(([, values]) => values !== undefined);
  const all = leavesOf(handles);
  for (const handle of all) {
    if (!(handle instanceof Variable || handle instanceof Parameter || handle instanceof Constraint)) {
      throw modelError(`set takes variables, parameters or constraints, not ${describe(handle)}.`);
    }
    checkOwner(draft, handle);
    for (const [field] of given)
      if (!(field in handle)) throw modelError(`The ${nameOfHandle(handle)} has no "${field}".`);
  }

  const former: [Settable, string, unknown][] = [];
  const stamps = given.some(([field]) => field === 'start') ? draft.startStamp.slice() : [];
  try {
    for (const [field, values] of given) {
      const before = former.length;
      const write = (handle: Settable, value: unknown): void => {
        const old = handle[field];
        handle[field] = value;
        former.push([handle, field, old]);
      };
      broadcast('set', write, [handles, values]);
      if (depthOf(values) > depthOf(handles) || former.length - before > all.length) {
        throw modelError(`"${field}" has more values than there are things to set.`);
      }
    }
  } catch (error) {
    for (const [handle, field, old] of former.reverse()) handle[field] = old;
    stamps.forEach((stamp, j) => (draft.startStamp[j] = stamp));
    throw error;
  }
}
