import { modelError } from '../../core/checks.js';
import { parseNumber } from '../../core/number-text.js';
import { type FitOptions, LIMITS } from '../../fit/definition.js';
import { fitCurve, Table } from '../../fit/fit.js';
import { parseEquation } from '../../fit/formula.js';
import { quoted } from '../../formats/text.js';
import { parseFlags, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { checkWritable, writeAtomically } from '../output-files.js';
import { print, printWarning } from '../output.js';
import { readReadings, type Readings } from '../readings.js';
import { watchSignals } from '../signals.js';
import { TABLE_FLAGS, tableChoices } from '../table/flags.js';
import { linesOf } from '../table/rows.js';

const USAGE = `Usage: karush fit DATA.csv "FORMULA" [name=start ...] ["CONSTRAINT" ...] [flags]

Fits a formula to the columns of a CSV file by least squares, and gives the parameters with their standard errors.

  karush fit data.csv "y = a * exp(-k * t) + c" a=1 k=0.1 "k >= 0"

A name that is not a column is a parameter, and starts at 1 unless it is given a start. A heading with spaces goes in
square brackets, and its unit may be left out: [Flow rate] is the column "Flow rate (l/s)".

Flags:
  --sigma COLUMN     the known standard deviation of each point; or one number for all
  --weights COLUMN   relative weights
  --loss NAME        huber, soft_l1 or cauchy, to limit the pull of outliers
  --loss-scale S     the residual at which that loss sets in; by default, from the residuals
  --decimal MARK     point or comma, for a file whose numbers do not tell
  --rows LINES       the lines of the file that are data, such as 2-40 or 2-9,12-
  --json             print one JSON object in place of the table
  --report FILE      write an HTML page with plots of the data, the fit and the residuals

The options ${LIMITS.join(', ')} may be given as name=value.`;

const text = { type: 'string' } as const;
const FLAGS = {
  help: { type: 'boolean', short: 'h' },
  json: { type: 'boolean' },
  ...{ sigma: text, weights: text, loss: text, 'loss-scale': text, report: text },
  ...TABLE_FLAGS,
} as const;
const ASSIGNMENT = /^\s*([\p{L}_][\p{L}\d_]*)\s*=\s*([^\s=]*)\s*$/u;

type Start = { start: number; lower?: number; upper?: number };

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseFlags(args, FLAGS);
  const flags = values as Partial<Record<keyof typeof FLAGS, string>>;
  if (flags.help) {
    print(USAGE);
    return ExitCode.Success;
  }
  const [path, formula, ...words] = positionals;
  if (!formula) throw usageError('fit takes a file and a formula, as in: karush fit data.csv "y = a * x + b"');
  if (!/[=~]\s*\S/.test(formula) && /^[=~]/.test(words[0] ?? '')) throw usageError('Put quotes around the formula.');
  const choices = tableChoices(flags);
  checkWritable([flags.report], [path]);

  const warnings: string[] = [];
  const source = { fileName: path, warn: (warning: string) => (warnings.push(warning), printWarning(warning)) };
  const { left, right } = parseEquation(formula, () => false);
  const [sigma, weights, lossScale] = [flags.sigma, flags.weights, flags['loss-scale']].map(numberOrName);
  const required = [...left.names, sigma, weights].filter((name) => typeof name === 'string');
  const started = words.flatMap((word) => ASSIGNMENT.exec(word)?.[1] ?? []);
  const readings = readReadings(linesOf(source), { required, optional: right.names, started }, choices, source);

  const { starts, options } = sortWords(words, right.names, readings, source.warn);
  const signals = watchSignals();
  const table = new Table(readings.columns, (i) => `line ${readings.lines[i]} of ${path}`, true);
  const given = { ...options, sigma, weights, lossScale, loss: flags.loss, signal: signals.signal };
  const result = await fitCurve(formula, table, starts, given as FitOptions);
  const json = (): object => ({
    ...result.toJSON(),
    lines: [...readings.lines],
    warnings: [...warnings, ...result.warnings],
  });
  print(flags.json ? JSON.stringify(json()) : `${formula}\n${result}`);
  if (flags.report) {
    const { reportPage } = await import('../../report/html.js');
    writeAtomically(flags.report, reportPage(await result.reportData(path, warnings)));
  }
  return signals.exitCode() ?? (result.status === 'error' ? ExitCode.Failure : ExitCode.Success);
}

function numberOrName(word: string | undefined): number | string | undefined {
  return word === undefined || Number.isNaN(parseNumber(word)) ? word : parseNumber(word);
}

/** Each word after the formula is a start, an option, a bound or a constraint. */
function sortWords(
  words: readonly string[],
  names: readonly string[],
  { columns, headings }: Readings,
  warn: (text: string) => void,
): { starts: Record<string, Start>; options: FitOptions } {
  const parameters = names.filter((name) => !Object.hasOwn(columns, name));
  const starts = new Map<string, Start>(parameters.map((name) => [name, { start: 1 }]));
  const unstarted = new Set(parameters);
  const constraints: string[] = [];
  const options: Record<string, unknown> = { constraints };
  for (const word of words) {
    const [, name, value] = ASSIGNMENT.exec(word) ?? [];
    if (starts.has(name) && !parameters.some((other) => value.split(/[^\p{L}\d_]/u).includes(other))) {
      if (!unstarted.delete(name)) throw usageError(`${name} has two starts.`);
      starts.get(name)!.start = parseNumber(value);
      if (!Number.isFinite(parseNumber(value)))
        throw usageError(`The start of ${name} must be a number such as 0.5, not ${quoted(value)}.`);
    } else if (LIMITS.includes(name as 'maxit')) options[name] = value;
    else if (name && !starts.has(name)) {
      const what = Object.hasOwn(columns, name) ? 'a column' : 'not in the formula';
      throw usageError(`${name} is ${what}, so it takes no start. The parameters are ${parameters.join(', ')}.`);
    } else if (!/[<>=≤≥]/.test(word))
      throw usageError(`${quoted(word)} is no start and no constraint. Put quotes around a formula.`);
    else if (!applyBounds(word, starts)) constraints.push(word);
  }
  if (parameters.length === names.length && unstarted.size > 0) {
    throw modelError(`The formula's right side names none of the columns, which are ${headings.join(', ')}.`);
  }
  if (unstarted.size > 0) warn(`No start was given for ${[...unstarted].join(', ')}, so 1 is used.`);
  return { starts: Object.fromEntries(starts), options };
}

/** Takes "k >= 0" or "0 <= k <= 1" as bounds, which unlike constraints are never crossed on the way. */
function applyBounds(word: string, starts: ReadonlyMap<string, Start>): boolean {
  const sign = word.includes('<=') ? '<=' : '>=';
  const parts = word.split(sign).map((part) => part.trim());
  const rising = sign === '<=' ? parts : parts.reverse();
  const at = rising.findIndex((part) => starts.has(part));
  const [lower, upper] = [rising[at - 1] ?? '-inf', rising[at + 1] ?? 'inf'].map(parseNumber);
  if (at < 0 || at > 1 || rising.length > at + 2 || rising.length < 2 || Number.isNaN(lower) || Number.isNaN(upper))
    return false;
  const start = starts.get(rising[at])!;
  start.lower = Math.max(lower, start.lower ?? -Infinity);
  start.upper = Math.min(upper, start.upper ?? Infinity);
  return true;
}
