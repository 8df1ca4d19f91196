import type { Order } from '../../batch/job.js';
import { quoted } from '../../formats/text.js';
import { GivenOptions } from '../../options/given.js';

/** One job of a batch that has a single model. */
export type Scenario = Omit<Order, 'model'>;

const FIELDS = ['id', 'parameters', 'options'];

/** Throws an error that its caller gives a place. */
export function checkedScenario(given: unknown, defaultId: number): Scenario {
  if (!isObject(given)) throw new Error('a job must be a JSON object.');
  const stray = Object.keys(given).find((field) => !FIELDS.includes(field));
  if (stray !== undefined) throw new Error(`${quoted(stray)} is not a field of a job, which has ${FIELDS.join(', ')}.`);
  const { id = defaultId, parameters = {}, options = {} } = given;
  if (typeof id !== 'string' && typeof id !== 'number') throw new Error('"id" must be a string or a number.');
  if (!isObject(parameters) || !isObject(options)) throw new Error('"parameters" and "options" must be objects.');
  // A bad option stops the batch before it begins. The warnings go with the job's result.
  new GivenOptions(() => undefined).addAll(options);
  return { id: String(id), parameters: parameters as Order['parameters'], options };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
