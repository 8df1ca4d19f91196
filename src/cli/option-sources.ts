// Gathers a command's options from files, the environment and the command line.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { addOptionFile, unquoted } from '../formats/option-file.js';
import { solverWith } from '../options/foreign-names.js';
import { GivenOptions } from '../options/given.js';
import { findControl, namesOptionsFile } from '../options/names.js';
import { namesReading, type Reading } from '../options/reading.js';
import type { Options } from '../options/settings.js';
import type { IpoptRequests } from './ipopt-requests.js';
import { readBytes } from './model-file.js';

/** The value of a bare keyword is empty. */
export type Pair = readonly [name: string, value: string];

export interface Gathered {
  readonly options: Options;
  readonly reading: Reading;
  /** The option files that were read. */
  readonly optionFiles: readonly string[];
}

/** The keywords of AMPL's drivers that are given without a value as often as with one. */
const MAY_BE_BARE = /^(relax|wantsol|version|timing|objrep)$/i;
const IPOPT_FILE = 'ipopt.opt';

export function isKeyword(word: string): boolean {
  return findControl(word) !== undefined || namesReading(word) || namesOptionsFile(word) || !!solverWith(word);
}

/** The name that the command was called by, such as `ipopt` when it is run through a link of that name. */
export function calledAs(): string {
  return basename(process.argv[1] ?? 'karush').replace(/\.\w+$/, '');
}

/** Pyomo names the variable after the program that it runs, which gives away a script named ipopt that runs this one. */
function standsInForIpopt(): boolean {
  const { ipopt_options, karush_options } = process.env;
  const isCalledByPyomo = process.argv.includes('-AMPL') && ipopt_options !== undefined && karush_options === undefined;
  return calledAs() === 'ipopt' || isCalledByPyomo;
}

/** From option files, then the environment, then the command line; the later wins. */
export function gatherOptions(
  commandLine: readonly Pair[],
  warn: (text: string) => void,
  ipopt?: IpoptRequests,
): Gathered {
  // Pyomo sends every option both ways, which should not double the warnings.
  const warnings = new Set<string>();
  const given = new GivenOptions((text) => warnings.add(text), ipopt?.takes);
  const variables = new Set([`${calledAs()}_options`, 'karush_options']);
  const sources = [...variables].map((name) => ({ place: `${name}: `, pairs: pairsIn(process.env[name] ?? '') }));
  sources.push({ place: '', pairs: [...commandLine] });

  const optionFiles = sources.flatMap(({ pairs }) =>
    pairs.flatMap(([name, path]) => (namesOptionsFile(name) ? path : [])),
  );
  // An empty name is Ipopt's way to ask for no file.
  for (const path of optionFiles) if (path !== '') addOptionFile(given, readBytes(path), path);
  for (const { place, pairs } of sources) {
    try {
      for (const [name, value] of pairs) if (!namesOptionsFile(name)) given.add(name, value);
    } catch (error) {
      throw new KarushError(Code.OptionError, place + (error as Error).message);
    }
  }
  // As in Ipopt, this file wins over all else, and is not read if another is named.
  if (optionFiles.length === 0 && standsInForIpopt() && existsSync(IPOPT_FILE)) {
    addOptionFile(given, readBytes(IPOPT_FILE), IPOPT_FILE);
    optionFiles.push(IPOPT_FILE);
  }
  for (const text of warnings) warn(text);
  return { options: given.controls(), reading: given.reading, optionFiles };
}

/** `name=value`, `name = value`, `name value` or a bare keyword, with quotes around a value that has spaces. */
function pairsIn(text: string): Pair[] {
  const words: string[] = text.match(/"[^"]*"|'[^']*'|=|(?<==)\S+|[^\s=]+/g) ?? [];
  const pairs: Pair[] = [];
  while (words.length > 0) {
    const name = words.shift()!;
    const assigned = words[0] === '=' && words.shift();
    const bare = words[1] === '=' || (!assigned && MAY_BE_BARE.test(name) && isKeyword(words[0] ?? ''));
    pairs.push([name, bare ? '' : unquoted(words.shift() ?? '')]);
  }
  return pairs;
}
