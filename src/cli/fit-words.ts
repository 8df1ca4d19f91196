// The words after a fit's formula. Each is a start, an option, a bound or a constraint.
import { modelError } from '../core/checks.js';
import { parseNumber } from '../core/number-text.js';
import { listed } from '../diagnose/wording.js';
import { type FitOptions, LIMITS, type Starts } from '../fit/definition.js';
import type { Parsed } from '../fit/formula.js';
import { DEFAULT_START } from '../fit/unknowns.js';
import { quoted } from '../formats/text.js';
import { usageError } from './arguments.js';
import type { Readings } from './readings.js';

/** A name, perhaps with one of its sets, and a value. */
const ASSIGNMENT = /^\s*([\p{L}_][\p{L}\d_]*)(?:\[(.+)\])?\s*=\s*([^\s=]*)\s*$/u;

interface Start {
  start: number;
  lower?: number;
  upper?: number;
  /** The sets that have starts of their own. */
  readonly own: Map<string, number>;
}

export function startedIn(words: readonly string[]): string[] {
  return words.flatMap((word) => ASSIGNMENT.exec(word)?.[1] ?? []);
}

export function sortWords(
  words: readonly string[],
  { names, indexed }: Parsed,
  { columns, headings }: Readings,
): { starts: Starts; options: FitOptions; unstarted: string[] } {
  const parameterOf = (name: string): string => indexed.get(name)?.parameter ?? name;
  const parameters = [...new Set(names.filter((name) => !Object.hasOwn(columns, name)).map(parameterOf))];
  const starts = new Map<string, Start>(parameters.map((name) => [name, { start: DEFAULT_START, own: new Map() }]));
  const unstarted = new Set(parameters);
  const constraints: string[] = [];
  const options: Record<string, unknown> = { constraints };
  for (const word of words) {
    const [, name, set, value] = ASSIGNMENT.exec(word) ?? [];
    if (starts.has(name) && !parameters.some((other) => value.split(/[^\p{L}\d_]/u).includes(other))) {
      const [start, number] = [starts.get(name)!, parseNumber(value)];
      const isForAll = set === undefined || indexed.has(`${name}[${set}]`);
      if (isForAll ? !unstarted.delete(name) : start.own.has(set)) throw usageError(`${name} has two starts.`);
      if (!Number.isFinite(number))
        throw usageError(`The start of ${name} must be a number such as 0.5, not ${quoted(value)}.`);
      if (isForAll) start.start = number;
      else start.own.set(set, number);
    } else if (LIMITS.includes(name as 'maxit')) options[name] = value;
    else if (name && !starts.has(name)) {
      const what = Object.hasOwn(columns, name) ? 'a column' : 'not in the formula';
      throw usageError(`${name} is ${what}, so it takes no start. The parameters are ${parameters.join(', ')}.`);
    } else if (!/[<>=≤≥]/.test(word))
      throw usageError(`${quoted(word)} is no start and no constraint. Put quotes around a formula.`);
    else if (!applyBounds(word, (part) => starts.get(parameterOf(part)))) constraints.push(word);
  }
  if (indexed.size === 0 && parameters.length === names.length && unstarted.size > 0) {
    throw modelError(`The formula's right side names none of the columns, which are ${headings.join(', ')}.`);
  }

  const startOf = (name: string, { own, ...start }: Start): Starts[string] => {
    if (own.size === 0) return start;
    const uses = [...indexed.values()].filter(({ parameter }) => parameter === name);
    const sets = new Set(uses.flatMap(({ column }) => Array.from<unknown, string>(columns[column], String)));
    const stranger = [...own.keys()].find((set) => !sets.has(set));
    if (stranger !== undefined)
      throw usageError(
        `${name} has no set ${quoted(stranger)}.${sets.size > 0 ? ` Its sets are ${listed([...sets])}.` : ''}`,
      );
    if (own.size === sets.size) unstarted.delete(name);
    return { ...start, start: Object.fromEntries(Array.from(sets, (set) => [set, own.get(set) ?? start.start])) };
  };
  const given = Object.fromEntries(Array.from(starts, ([name, start]) => [name, startOf(name, start)]));
  return { starts: given, options, unstarted: [...unstarted] };
}

/** Takes "k >= 0" or "0 <= k <= 1" as bounds, which unlike constraints are never crossed on the way. */
function applyBounds(word: string, startOf: (name: string) => Start | undefined): boolean {
  const sign = word.includes('<=') ? '<=' : '>=';
  const parts = word.split(sign).map((part) => part.trim());
  const rising = sign === '<=' ? parts : parts.reverse();
  const at = rising.findIndex(startOf);
  const [lower, upper] = [rising[at - 1] ?? '-inf', rising[at + 1] ?? 'inf'].map(parseNumber);
  if (at < 0 || at > 1 || rising.length > at + 2 || rising.length < 2 || Number.isNaN(lower) || Number.isNaN(upper))
    return false;
  const start = startOf(rising[at])!;
  start.lower = Math.max(lower, start.lower ?? -Infinity);
  start.upper = Math.min(upper, start.upper ?? Infinity);
  return true;
}
