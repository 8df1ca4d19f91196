import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import { solverWith } from './foreign-names.js';
import { optionMeant } from './hints.js';
import { namesReading } from './reading.js';
import { CONTROLS, OPTION_NAMES, OPTIONS_FILE, type OptionName } from './table.js';

const XPRESS_PREFIX = 'XKTR_PARAM_';
export const XPRESS_ID_OFFSET = 100000;

function answersTo(name: OptionName, lowerCase: string): boolean {
  const { xpress = [], aliases = [] } = CONTROLS[name];
  return name === lowerCase || aliases.includes(lowerCase) || xpress.includes(lowerCase.toUpperCase());
}

/** The control with this name, Xpress name or alias in any letter case, or with this Knitro or Xpress id. */
export function findControl(key: string | number): OptionName | undefined {
  if (typeof key === 'number') {
    return OPTION_NAMES.find((name) => key === CONTROLS[name].id || key === CONTROLS[name].id + XPRESS_ID_OFFSET);
  }
  if (Object.hasOwn(CONTROLS, key)) return key as OptionName;
  const bare = key.toLowerCase().replace(XPRESS_PREFIX.toLowerCase(), '');
  return OPTION_NAMES.find((name) => answersTo(name, bare));
}

export function namesOptionsFile(key: string): boolean {
  return [OPTIONS_FILE.name, ...OPTIONS_FILE.aliases].includes(key.toLowerCase());
}

/** Like `findControl`, but anything else is an error that says what was probably meant. */
export function requireControl(key: string | number): OptionName {
  const name = findControl(key);
  if (name) return name;
  throw new KarushError(Code.OptionError, whyUnknown(key));
}

function whyUnknown(key: string | number): string {
  if (typeof key === 'number') return `No control has the id ${key}.`;
  if (namesOptionsFile(key)) return `Only the command reads ${key}. Pass the file's text to parseOptions instead.`;
  if (namesReading(key)) return `${key} is not a control. Give it to readModel or to the command.`;
  if (solverWith(key)) return `${key} is an option of ${solverWith(key)}, and not a control of Karush.`;
  const meant = optionMeant(key.replace(XPRESS_PREFIX, ''));
  return `Unknown option "${key}".${meant ? ` The nearest is ${meant}.` : ''}`;
}
