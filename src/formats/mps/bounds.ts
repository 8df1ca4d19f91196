import type { QuadraticModel } from '../quadratic-model.js';
import type { Switches } from '../switches.js';
import { quoted } from '../text.js';
import type { Records } from './records.js';

const WITH_VALUE = ['UP', 'LO', 'FX', 'LI', 'UI', 'SC', 'SI'];
const WITHOUT_VALUE = ['FR', 'MI', 'PL', 'BV'];

export interface Bound {
  readonly type: string;
  readonly set: string;
  readonly column: string;
  readonly value: number;
}

/** A line of BOUNDS. The set's name is optional, and a type that needs no value may still have one. */
export function parseBound(records: Records, isColumn: (name: string) => boolean): Bound {
  const { fields } = records;
  const type = fields[0].toUpperCase();
  const needsValue = WITH_VALUE.includes(type);
  if (!needsValue && !WITHOUT_VALUE.includes(type)) {
    records.fail(
      `${quoted(fields[0])} is not a bound type. The types are ${[...WITH_VALUE, ...WITHOUT_VALUE].join(', ')}.`,
    );
  }
  records.expect(needsValue ? [3, 4] : [2, 3, 4], `a type, a set, a column${needsValue ? ' and a value' : ''}`);
  const namesSet =
    fields.length === 4 || (fields.length === 3 && isColumn(fields[2]) && !(needsValue && isColumn(fields[1])));
  const at = namesSet ? 2 : 1;
  const hasValue = at + 1 < fields.length;
  if (needsValue && !hasValue && type[0] !== 'S')
    records.fail(`the ${type} bound of ${quoted(fields[at])} has no value.`);
  const value = hasValue && isColumn(fields[at]) ? records.number(at + 1) : Infinity;
  return { type, set: namesSet ? fields[1] : '', column: fields[at], value };
}

export class Bounds {
  private readonly hasLower = new Set<number>();
  private readonly hasAny = new Set<number>();

  constructor(
    private readonly model: QuadraticModel,
    private readonly switches: Switches,
  ) {}

  apply({ type, value }: Bound, variable: number): void {
    const { lower, upper, integer } = this.model;
    const setLower = (bound: number): void => {
      lower[variable] = bound;
      this.hasLower.add(variable);
    };
    this.hasAny.add(variable);
    if (['LO', 'LI', 'FX'].includes(type)) setLower(value);
    if (['UP', 'UI', 'FX'].includes(type)) upper[variable] = value;
    if (type === 'MI' || type === 'FR') setLower(-Infinity);
    if (type === 'PL' || type === 'FR') upper[variable] = Infinity;
    if (type === 'BV') {
      setLower(0);
      upper[variable] = 1;
    }
    if (type === 'SC' || type === 'SI') {
      upper[variable] = value || Infinity;
      this.switches.semicontinuous.add(variable);
    }
    if (['LI', 'UI', 'BV', 'SI'].includes(type)) integer[variable] = 1;
  }

  /** Applies the two defaults on which readers of MPS disagree, and says so. */
  finish(warn: (text: string) => void): void {
    const { lower, upper, integer, variableNames } = this.model;
    const variables = [...variableNames.keys()];
    const negative = variables.filter((j) => upper[j] < 0 && !this.hasLower.has(j));
    const binary = variables.filter((j) => integer[j] && !this.hasAny.has(j));
    for (const j of negative) lower[j] = -Infinity;
    for (const j of binary) upper[j] = 1;
    const list = (some: number[]): string =>
      quoted(variableNames[some[0]]) + (some.length > 1 ? ` and ${some.length - 1} more` : '');
    if (negative.length > 0)
      warn(`a negative upper bound with no lower one makes the lower -infinity: ${list(negative)}.`);
    if (binary.length > 0)
      warn(`an integer variable with no bounds is binary (a PL bound lifts that): ${list(binary)}.`);
  }
}
