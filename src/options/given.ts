import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { integer, real } from './control.js';
import { solverWith, withoutSolver } from './foreign-names.js';
import { findControl, requireControl } from './names.js';
import { namesReading, readingOf, type Reading } from './reading.js';
import { CONTROLS, type OptionName, type Options } from './table.js';
import { TRANSLATIONS, type Effect, type Translation } from './translations.js';
import { checkedAs, checkedValue } from './values.js';

/** Later Knitro releases take these for "the solver's choice", which here is to leave the control unset. */
export const LATER_AUTOMATIC: Partial<Record<OptionName, readonly string[]>> = {
  bar_directinterval: ['-1'],
  bar_initmu: ['-1'],
  maxcgit: ['-1'],
  threads: ['-1'],
  hessopt: ['auto', '0'],
  gradopt: ['auto', '0'],
  honorbnds: ['auto', '-1'],
  mip_knapsack: ['auto', '-1'],
};

const NUMBER_KINDS = {
  number: real(0, 0, { min: -Infinity }),
  amount: real(0, 0),
  count: integer(0, 0, { max: Infinity }),
};

/**
 * Options as users give them, under the names of Karush or of another solver. Of one name the last value counts.
 * An option that Karush lacks goes to `warn`; without `warn` it is an error.
 */
export class GivenOptions {
  reading: Reading = {};
  private readonly own: Record<string, string | number> = {};
  private readonly effects = new Map<string, Effect>();

  /** `takes` is offered each option of another solver first, and says whether it has dealt with it. */
  constructor(
    private readonly warn?: (text: string) => void,
    private readonly takes?: (name: string, value: unknown) => boolean,
  ) {}

  addAll(options: object): this {
    for (const [key, value] of Object.entries(options)) if (value !== undefined) this.add(key, value);
    return this;
  }

  /** The value of a bare keyword is the empty string. */
  add(key: string, value: unknown): void {
    const name = findControl(key);
    if (name) return this.addControl(name, key, value);
    if (namesReading(key)) this.reading = { ...this.reading, ...readingOf(key, value) };
    else if (solverWith(key)) this.addForeign(key, value);
    else requireControl(key);
  }

  /** The controls under their own names, as words and numbers, and the absolute tolerances, which have no control. */
  controls(): Options {
    const effects = [...this.effects.values()];
    const options: Options = Object.assign({}, ...effects.flatMap(({ set, absolute }) => [set, absolute]), this.own);
    for (const { cap = {}, when } of effects) {
      if (when && !when(options)) continue;
      for (const name of Object.keys(cap) as (keyof typeof cap)[]) {
        if (cap[name]! < (options[name] ?? CONTROLS[name].default)) options[name] = cap[name];
      }
    }
    return options;
  }

  /** The controls, with `relax` and `objno` beside them where those change anything. */
  all(): Options {
    const { relax, objno = 1 } = this.reading;
    return { ...this.controls(), ...(relax && { relax: 1 }), ...(objno !== 1 && { objno }) };
  }

  private addControl(name: OptionName, key: string, value: unknown): void {
    requireValue(key, value);
    const spelling = String(value).trim().toLowerCase().replace(/\.0*$/, '');
    if (LATER_AUTOMATIC[name]?.includes(spelling)) delete this.own[name];
    else this.own[name] = checkedValue(name, value);
  }

  private addForeign(key: string, value: unknown): void {
    const name = withoutSolver(key);
    if (this.takes?.(name, value)) return;
    const translation = Object.hasOwn(TRANSLATIONS, name) ? TRANSLATIONS[name] : undefined;
    const effect = translation && effectOf(translation, key, value);
    const given = `${key}=${String(value)}`;
    if (effect?.refusal) throw new KarushError(Code.OptionError, `${given} is not supported: ${effect.refusal}.`);
    if (effect?.caveat) this.warn?.(`${given} cannot be met exactly: ${effect.caveat}.`);
    this.effects.set(name, effect ?? {});
    this.reading = { ...this.reading, ...effect?.reading };
    if (effect) return;
    const lack = `Karush does not have the ${solverWith(key)} option ${translation ? given : key}`;
    if (!this.warn) throw new KarushError(Code.OptionError, `${lack}.`);
    this.warn(`${lack}, and ignores it.`);
  }
}

function effectOf(translation: Translation, key: string, value: unknown): Effect | undefined {
  requireValue(key, value);
  if (translation.kind !== 'word') {
    const effect = translation.effect(Number(checkedAs(NUMBER_KINDS[translation.kind], key, value)));
    for (const [name, own] of Object.entries(effect?.set ?? {})) checkedAs(CONTROLS[name as OptionName], key, own);
    return effect;
  }
  const words = Object.keys(translation.words);
  const word = words.find((each) => each.toLowerCase() === String(value).trim().toLowerCase());
  if (word !== undefined) return translation.words[word];
  throw new KarushError(Code.OptionError, `${key} cannot be "${String(value)}". Allowed: ${words.join(', ')}.`);
}

function requireValue(key: string, value: unknown): void {
  if (value === '') throw new KarushError(Code.OptionError, `"${key}" has no value.`);
}
