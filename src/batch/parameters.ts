import { KarushError } from '../core/errors.js';
import { lazy } from '../core/lazy.js';
import { Code } from '../core/status.js';
import type { StatedModel } from '../formats/quadratic-model.js';
import { rowName, variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import type { ParameterValues } from './job.js';

/** Where the items of one name are. */
type Index = (name: string) => readonly number[];

const CHANGEABLE = ['parameters', 'lower', 'upper', 'rowLower', 'rowUpper'] as const;

/**
 * A copy of a model whose numbers can be set by name. Model files have no parameters, so a name may also be that of a
 * variable, which is fixed at the value, or of a constraint, whose right-hand side becomes the value.
 */
export class ParametricModel {
  readonly model: AlgebraicModel;
  private readonly parameterIndex: Index;
  private readonly variableIndex: Index;
  private readonly rowIndex: Index;

  constructor(private readonly original: StatedModel) {
    const { names, lower, rowLower } = original;
    this.model = { ...original, ...Object.fromEntries(CHANGEABLE.map((field) => [field, original[field].slice()])) };
    this.parameterIndex = lazyIndex(names.parameters?.length ?? 0, (k) => names.parameters![k]);
    this.variableIndex = lazyIndex(lower.length, (j) => variableName(names, j));
    this.rowIndex = lazyIndex(rowLower.length, (i) => rowName(names, i));
  }

  /** Whatever is not named goes back to the original's value. */
  assign(values: ParameterValues = {}, warn?: (text: string) => void): void {
    if (typeof values !== 'object' || values === null || Array.isArray(values)) {
      throw refusal('"parameters" must be an object of names and numbers.');
    }
    const { parameters } = this.model;
    for (const field of CHANGEABLE) this.model[field].set(this.original[field]);
    for (const [name, value] of flattened(values)) {
      const [parameter, variable, row] = [this.parameterIndex(name), this.variableIndex(name), this.rowIndex(name)];
      const kinds = [
        ...parameter.map(() => 'parameter'),
        ...variable.map(() => 'variable'),
        ...row.map(() => 'constraint'),
      ];
      if (parameter.length > 0) parameters[parameter.at(-1)!] = value;
      else if (variable.length > 0) this.fix(variable.at(-1)!, name, value, warn);
      else if (row.length > 0) this.setRightHandSide(row.at(-1)!, name, value);
      else throw refusal(`The model has no parameter, variable or constraint named ${name}.`);
      if (kinds.length > 1) warn?.(sharedName(name, kinds));
    }
  }

  /** The variable's own bounds still hold, so a value outside them leaves bounds that cross. */
  private fix(variable: number, name: string, value: number, warn?: (text: string) => void): void {
    const { lower, upper } = this.model;
    const [least, most] = [lower[variable], upper[variable]];
    // A model that fixes the variable itself only gives it a default value.
    const isOutside = least < most && (value < least || value > most);
    if (isOutside) warn?.(`${name} is fixed at ${value}, outside its bounds of ${least} to ${most}.`);
    lower[variable] = isOutside ? Math.max(least, value) : value;
    upper[variable] = isOutside ? Math.min(most, value) : value;
  }

  /** The side is set as the file wrote it: in `x + 3 <= 9` it is the 9, though the model has 6. */
  private setRightHandSide(row: number, name: string, value: number): void {
    const { rowLower: lower, rowUpper: upper } = this.model;
    if (lower[row] !== upper[row] && Number.isFinite(lower[row]) === Number.isFinite(upper[row])) {
      throw refusal(`The constraint ${name} does not have a single right-hand side to set.`);
    }
    const bound = value - (this.original.rowConstants?.[row] ?? 0);
    if (Number.isFinite(lower[row])) lower[row] = bound;
    if (Number.isFinite(upper[row])) upper[row] = bound;
  }
}

/** `kinds` has an entry for each item of that name, those that take the value first. */
function sharedName(name: string, kinds: readonly string[]): string {
  const [chosen] = kinds;
  const other = kinds.find((kind) => kind !== chosen);
  if (other) return `${name} names both a ${chosen} and a ${other}, and the value goes to the ${chosen}.`;
  return `${name} names ${kinds.length} ${chosen}s, and the value goes to the last.`;
}

function* flattened(values: ParameterValues): Generator<[string, number]> {
  for (const [name, value] of Object.entries(values)) {
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    const entries = isList ? Array.from(value as ArrayLike<unknown>, (v, k) => [`${name}[${k}]`, v]) : [[name, value]];
    for (const [entry, number] of entries as [string, number][]) {
      if (!Number.isFinite(number)) throw refusal(`The value of ${entry} must be a finite number.`);
      yield [entry, number];
    }
  }
}

function lazyIndex(count: number, nameOf: (index: number) => string): Index {
  const index = lazy(() => {
    const places = new Map<string, number[]>();
    for (let k = 0; k < count; k++) {
      const name = nameOf(k).normalize();
      if (!places.get(name)?.push(k)) places.set(name, [k]);
    }
    return places;
  });
  return (name) => index().get(name.normalize()) ?? [];
}

function refusal(text: string): KarushError {
  return new KarushError(Code.ModelError, text);
}
