import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { rowName, variableName, type AlgebraicModel } from '../graph/algebraic-model.js';
import type { ParameterValues } from './job.js';

type Index = (name: string) => number | undefined;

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

  constructor(private readonly original: AlgebraicModel) {
    const { names, lower, rowLower } = original;
    this.model = { ...original, ...Object.fromEntries(CHANGEABLE.map((field) => [field, original[field].slice()])) };
    this.parameterIndex = lazyIndex(names.parameters?.length ?? 0, (k) => names.parameters![k]);
    this.variableIndex = lazyIndex(lower.length, (j) => variableName(names, j));
    this.rowIndex = lazyIndex(rowLower.length, (i) => rowName(names, i));
  }

  /** Whatever is not named goes back to the original's value. */
  assign(values: ParameterValues = {}): void {
    if (typeof values !== 'object' || values === null || Array.isArray(values)) {
      throw refusal('"parameters" must be an object of names and numbers.');
    }
    const { parameters, lower, upper, rowLower, rowUpper } = this.model;
    for (const field of CHANGEABLE) this.model[field].set(this.original[field]);
    for (const [name, value] of flattened(values)) {
      let at: number | undefined;
      if ((at = this.parameterIndex(name)) !== undefined) parameters[at] = value;
      else if ((at = this.variableIndex(name)) !== undefined) lower[at] = upper[at] = value;
      else if ((at = this.rowIndex(name)) !== undefined) setRightHandSide(rowLower, rowUpper, at, name, value);
      else throw refusal(`The model has no parameter, variable or constraint named ${name}.`);
    }
  }
}

function setRightHandSide(lower: Float64Array, upper: Float64Array, row: number, name: string, value: number): void {
  if (lower[row] !== upper[row] && Number.isFinite(lower[row]) === Number.isFinite(upper[row])) {
    throw refusal(`The constraint ${name} does not have a single right-hand side to set.`);
  }
  if (Number.isFinite(lower[row])) lower[row] = value;
  if (Number.isFinite(upper[row])) upper[row] = value;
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
  let index: Map<string, number> | undefined;
  return (name) => (index ??= new Map(Array.from({ length: count }, (_, k) => [nameOf(k), k]))).get(name);
}

function refusal(text: string): KarushError {
  return new KarushError(Code.ModelError, text);
}
