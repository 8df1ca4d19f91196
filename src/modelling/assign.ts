import { checkFields, describe, isList, modelError } from '../core/checks.js';
import { broadcast, depthOf, isCollection, itemsOf, leavesOf } from './collections.js';
import type { Draft } from './draft.js';
import { checkOwner, Constraint, nameOfHandle, Parameter, Variable } from './handles.js';

type Settable = Record<string, unknown>;

const FIELDS = ['lower', 'upper', 'start', 'value'];
const REFUSALS = Object.fromEntries(
  FIELDS.map((field) => {
    const set = (): never => {
      throw modelError(
        `This is a family, of which each element has its own "${field}". Write model.set(family, { ${field}: … }).`,
      );
    };
    return [field, { set }];
  }),
);

/** Makes it an error to assign a handle's field to a collection of handles, which would take it without effect. */
export function asFamily(handles: unknown): unknown {
  if (!isCollection(handles)) return handles;
  const items = itemsOf(handles);
  for (let k = 0; k < items.length; k++) asFamily(items[k]);
  return Object.defineProperties(handles, REFUSALS);
}

/** Sets fields of many handles, all or none. */
export function assign(draft: Draft, handles: unknown, fields: object): void {
  checkFields(fields, 'The fields of set', FIELDS);
  if (assignsPlainValues(draft, handles, fields)) return;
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

/** The usual case in a control loop, a list of parameters and one of numbers, at a tenth of the cost. False for any other. */
function assignsPlainValues(draft: Draft, handles: unknown, fields: { value?: unknown }): boolean {
  const { value } = fields;
  if (!Array.isArray(handles) || !isList(value) || value.length !== handles.length) return false;
  if (Object.keys(fields).length > 1) return false;
  for (let k = 0; k < handles.length; k++) {
    if (!(handles[k] instanceof Parameter && handles[k].draft === draft && Number.isFinite(value[k]))) return false;
  }
  for (let k = 0; k < handles.length; k++) draft.parameters[handles[k].index] = value[k] as number;
  return true;
}
