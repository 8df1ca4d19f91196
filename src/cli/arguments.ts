import { existsSync } from 'node:fs';
import { parseArgs, type ParseArgsConfig } from 'node:util';
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { unquoted } from '../formats/option-file.js';
import { nearest } from '../options/hints.js';
import { findControl, namesOptionsFile } from '../options/names.js';
import type { IpoptRequests } from './ipopt-requests.js';
import { gatherOptions, isKeyword, type Gathered, type Pair } from './option-sources.js';
import { printWarning } from './output.js';

type FlagSpecs = NonNullable<ParseArgsConfig['options']>;

type FlagValue<Spec> = Spec extends { type: 'boolean' } ? boolean : Spec extends { multiple: true } ? string[] : string;

interface Arguments<Specs extends FlagSpecs> extends Gathered {
  readonly flags: { readonly [Name in keyof Specs]?: FlagValue<Specs[Name]> } & { readonly help?: boolean };
  readonly files: string[];
}

const COMMON_FLAGS: FlagSpecs = { help: { type: 'boolean', short: 'h' }, options: { type: 'string', multiple: true } };

export function usageError(text: string): KarushError {
  return new KarushError(Code.OptionError, text);
}

/** Sorts a command's arguments into flags, files and solver options. Every command takes `--help` and `--options`. */
export function parseArguments<const Specs extends FlagSpecs>(
  args: readonly string[],
  specs: Specs,
  warn = printWarning,
  ipopt?: IpoptRequests,
): Arguments<Specs> {
  const { values, positionals } = parseFlags(args, { ...COMMON_FLAGS, ...specs });
  const files = positionals.filter((word) => !isOption(word));
  const flags = values as Arguments<Specs>['flags'];
  if (flags.help) return { flags, files, options: {}, reading: {}, optionFiles: [] };
  const words = positionals.filter(isOption);
  const bare = words.find(needsValue);
  if (bare) throw usageError(`The option ${bare} has no value. Write ${bare}=VALUE, without spaces.`);
  const named = ((values.options ?? []) as string[]).map((path): Pair => ['optionsfile', path]);
  return { flags, files, ...gatherOptions([...named, ...words.map(splitPair)], warn, ipopt) };
}

function isOption(word: string): boolean {
  if (existsSync(word) || existsSync(`${word}.nl`)) return false;
  return /^[\w.-]+=/.test(word) || isKeyword(word);
}

function needsValue(word: string): boolean {
  return findControl(word) !== undefined || namesOptionsFile(word);
}

export function parseFlags(
  args: readonly string[],
  options: FlagSpecs,
): { values: Record<string, unknown>; positionals: string[] } {
  const { values, positionals, tokens } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue, index } = token;
    if (!Object.hasOwn(options, name)) {
      const advice = findControl(name)
        ? `Write ${name}=VALUE`
        : `The nearest is --${nearest(name, Object.keys(options))}`;
      throw usageError(`Unknown flag ${args[index]}. ${advice}.`);
    }
    const hasValue = value !== undefined && (inlineValue || !value.startsWith('--'));
    if (options[name].type === 'string' && !hasValue) throw usageError(`${rawName} needs a value.`);
    if (options[name].type === 'boolean' && hasValue) throw usageError(`${rawName} takes no value.`);
  }
  return { values, positionals };
}

/** JuMP leaves the quotes of a string value in the argument. */
function splitPair(word: string): Pair {
  const [name, ...value] = word.split('=');
  return [name, unquoted(value.join('='))];
}
