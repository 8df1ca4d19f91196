import { asKarushError } from '../core/errors.js';
import { VERSION } from '../core/version.js';
import { errorJson } from '../report/json.js';
import { run as solve } from './commands/solve.js';
import { ExitCode, exitCodeOf } from './exit-code.js';
import { calledAs } from './option-sources.js';
import { print, printError } from './output.js';

interface Command {
  /** Takes the arguments after the command's name, and returns the exit code. */
  run(args: string[]): Promise<number>;
}

const COMMANDS: Record<string, () => Promise<Command>> = {
  check: () => import('./commands/check.js'),
  convert: () => import('./commands/convert.js'),
  fit: () => import('./commands/fit.js'),
  tune: () => import('./commands/tune.js'),
  batch: () => import('./commands/batch.js'),
  worker: () => import('./commands/worker.js'),
};

/** Runs the command line and returns its exit code. Whatever goes wrong becomes one message. */
export async function main(args: string[]): Promise<number> {
  try {
    return await dispatch(args);
  } catch (thrown) {
    const error = asKarushError(thrown);
    printError(`karush: ${error.message}`);
    if (process.env.KARUSH_DEBUG && thrown instanceof Error) printError(String(thrown.stack));
    if (args.includes('--json') && !error.message.includes('standard output')) print(errorJson(error));
    return exitCodeOf(error);
  }
}

async function dispatch(args: string[]): Promise<number> {
  const has = (...flags: string[]): boolean => flags.some((flag) => args.includes(flag));
  if (Object.hasOwn(COMMANDS, args[0]) && !has('-AMPL')) return (await COMMANDS[args[0]]()).run(args.slice(1));
  if (has('-v', '--version')) print(versionText());
  else if (has('-=')) print((await import('./help.js')).keywordList());
  else if (has('-h', '--help', '-?')) print((await import('./help.js')).USAGE);
  else if (has('--help-options')) print((await import('./help.js')).optionsText());
  else return solve(args);
  return ExitCode.Success;
}

/** Pyomo's newer interface runs a program as Ipopt only if this begins with "ipopt", as it does through such a link. */
function versionText(): string {
  return calledAs() === 'ipopt' ? `ipopt ${VERSION} (Karush ${VERSION}, called as ipopt)` : `Karush ${VERSION}`;
}
