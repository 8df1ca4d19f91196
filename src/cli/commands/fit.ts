import { parseNumber } from '../../core/number-text.js';
import { listed } from '../../diagnose/wording.js';
import { type FitOptions, LIMITS } from '../../fit/definition.js';
import type { Extras } from '../../fit/findings.js';
import { fitCurve, Table } from '../../fit/fit.js';
import { parseEquation } from '../../fit/formula.js';
import type { FitResult } from '../../fit/result.js';
import { quoted } from '../../formats/text.js';
import { parseFlags, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { sortWords, startedIn } from '../fit-words.js';
import { checkWritable, writeAtomically } from '../output-files.js';
import { print, printWarning } from '../output.js';
import { readReadings } from '../readings.js';
import { watchSignals } from '../signals.js';
import { TABLE_FLAGS, tableChoices } from '../table/flags.js';
import { linesOf } from '../table/rows.js';

const USAGE = `Usage: karush fit DATA.csv "FORMULA" [name=start ...] ["CONSTRAINT" ...] [flags]

Fits a formula to the columns of a CSV file, and gives the parameters with their standard errors.

  karush fit data.csv "y = a * exp(-k * t) + c" k=0.1 "k >= 0"
  karush fit data.csv "y = a[sample] * exp(-k * t)" --derive "half-life = log(2) / k" --profile k

A name that is not a column is a parameter. One that enters linearly needs no start, and any other starts at 1 unless it
is given one. a[sample] has a value for each number or name in the column sample. A heading with spaces goes in square
brackets, and its unit may be left out: [Flow rate] is the column "Flow rate (l/s)".

Flags:
  --sigma COLUMN     the known standard deviation of each point; or one number for all
  --weights COLUMN   relative weights
  --loss NAME        huber, soft_l1 or cauchy, to limit the pull of outliers
  --loss-scale S     the residual at which that loss sets in; by default, from the residuals
  --likelihood NAME  poisson for counts, or binomial for proportions
  --trials COLUMN    the trials behind each proportion; or one number for all
  --derive FORMULA   a quantity to give with its error, such as "area = a * w"; may be repeated
  --profile NAME     a parameter to give a profile interval for, or all; may be repeated
  --decimal MARK     point or comma, for a file whose numbers do not tell
  --rows LINES       the lines of the file that are data, such as 2-40 or 2-9,12-
  --json             print one JSON object in place of the table
  --report FILE      write an HTML page with plots of the data, the fit and the residuals

The options ${LIMITS.join(', ')} may be given as name=value.`;

const text = { type: 'string' } as const;
const FLAGS = {
  help: { type: 'boolean', short: 'h' },
  json: { type: 'boolean' },
  ...{ sigma: text, weights: text, loss: text, 'loss-scale': text, likelihood: text, trials: text, report: text },
  derive: { type: 'string', multiple: true },
  profile: { type: 'string', multiple: true },
  ...TABLE_FLAGS,
} as const;
/** A derived quantity may begin with its name. */
const NAMED = /^(?:([^=]+)=)?(.*)$/s;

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
  const [sigma, weights, trials, lossScale] = [flags.sigma, flags.weights, flags.trials, flags['loss-scale']].map(
    numberOrName,
  );
  const numeric = [...left.names, sigma, weights, trials].filter((name) => typeof name === 'string');
  const sets = Array.from(right.indexed.values(), ({ column }) => column);
  const optional = right.names.filter((name) => !right.indexed.has(name));
  const labels = sets.filter((name) => !numeric.includes(name) && !optional.includes(name));
  const wanted = { required: [...numeric, ...sets], optional, labels, started: startedIn(words) };
  const readings = readReadings(linesOf(source), wanted, choices, source);

  const { starts, options, unstarted } = sortWords(words, right, readings);
  const signals = watchSignals();
  const table = new Table(readings.columns, (i) => `line ${readings.lines[i]} of ${path}`, true);
  const { loss, likelihood } = flags;
  const given = { ...options, sigma, weights, trials, lossScale, loss, likelihood, signal: signals.signal };
  const result = await fitCurve(formula, table, starts, given as FitOptions);
  const guessed = unstarted.filter((name) => !result.isLinear(name));
  if (guessed.length > 0) source.warn(`No start was given for ${guessed.join(', ')}, so 1 is used.`);
  const extras = await extrasOf(result, values as { derive?: string[]; profile?: string[] }, signals.signal);
  const json = (): object => ({
    ...result.toJSON(),
    ...extras,
    lines: [...readings.lines],
    warnings: [...warnings, ...result.warnings],
  });
  print(flags.json ? JSON.stringify(json()) : `${formula}\n${result.summary({ ...extras, mostShown: Infinity }).text}`);
  if (flags.report) {
    const { reportPage } = await import('../../report/html.js');
    writeAtomically(flags.report, reportPage(await result.reportData(path, warnings, extras)));
  }
  return signals.exitCode() ?? (result.status === 'error' ? ExitCode.Failure : ExitCode.Success);
}

function numberOrName(word: string | undefined): number | string | undefined {
  return word === undefined || Number.isNaN(parseNumber(word)) ? word : parseNumber(word);
}

/** An interruption leaves the profiles that are finished. */
async function extrasOf(
  result: FitResult,
  { derive, profile }: { derive?: string[]; profile?: string[] },
  signal: AbortSignal,
): Promise<Extras> {
  const derived = derive?.map((text) => {
    const [, name = text, formula] = NAMED.exec(text)!;
    return [name.trim(), result.derive(formula.trim())];
  });
  const chosen = profile?.flatMap((word) => {
    const names = result.names.filter((name) => name === word || name.startsWith(`${word}[`));
    if (names.length === 0 && word !== 'all')
      throw usageError(`--profile takes all, or one of ${listed(result.names)}, not ${quoted(word)}.`);
    return names.length > 0 ? names : result.names;
  });
  const profiles = [];
  try {
    for (const name of new Set(chosen)) profiles.push([name, await result.profile(name)]);
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  return { derived: derived && Object.fromEntries(derived), profiles: profile && Object.fromEntries(profiles) };
}
