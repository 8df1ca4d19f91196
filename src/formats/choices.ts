// What `objno` and `relax` make of a model.
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import type { Reading } from '../options/reading.js';

/** For a model that already has the objective that `objno` picks. */
export function asChosen<Model extends AlgebraicModel>(model: Model, { objno, relax }: Reading): Model {
  const n = model.lower.length;
  return {
    ...model,
    ...(relax && { integer: new Uint8Array(n), priority: undefined, disjunctions: undefined }),
    ...(objno === 0 && { objectiveLinear: new Float64Array(n), objectiveNode: NO_NODE }),
  };
}

/** `objective` counts from 0. The first may always be asked for, as a model without one has the objective 0. */
export function requireObjective(subject: string, objective: number, count: number): void {
  if (objective < Math.max(1, count)) return;
  const text = `objno=${objective + 1} is out of range: ${subject} has ${count} objective${count === 1 ? '' : 's'}.`;
  throw new KarushError(Code.OptionError, text);
}
