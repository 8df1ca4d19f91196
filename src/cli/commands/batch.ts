import { runBatch, type BatchProgress } from '../../batch/batch.js';
import type { Order } from '../../batch/job.js';
import { now } from '../../core/monitor.js';
import { rowName, variableName } from '../../graph/algebraic-model.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { queueUrl } from '../long-running.js';
import { inputsOf, loadModel, modelsIn } from '../model-file.js';
import { checkWritable } from '../output-files.js';
import { print, printError, printWarning } from '../output.js';
import { createProgressBar } from '../progress-bar.js';
import { readScenarios } from '../scenarios/read.js';
import { TABLE_FLAGS, tableChoices, type TableChoices } from '../table/flags.js';
import { watchSignals } from '../signals.js';

const HELP = `Usage: karush batch MODEL... [name=value ...]
       karush batch MODEL --parameters FILE [name=value ...]

Solves many models, or one model with many sets of parameters, and writes one line of JSON for each.
A MODEL that is a folder stands for the model files in it. threads=N solves N jobs at a time.

Flags:
  --output FILE       append the results to FILE, and skip the jobs that it already holds
  --parameters FILE   the jobs: as CSV with a column for each parameter, or as JSON lines or a JSON array of
                      {"id": "peak", "parameters": {"demand": 120}, "options": {}}
  --decimal MARK      point or comma, for a table whose numbers do not tell
  --rows LINES        the lines of that table that are jobs, such as 2-40
  --queue URL         have the jobs solved by the "karush worker" processes of a Redis server;
                      by default the variable KARUSH_QUEUE, if it is set
  --options FILE      read options from a file`;

const FLAGS = {
  output: { type: 'string' },
  parameters: { type: 'string' },
  queue: { type: 'string' },
  ...TABLE_FLAGS,
} as const;

export async function run(args: string[]): Promise<number> {
  // The same warning may come with every job, and is shown once.
  const shown = new Set<string>();
  const warn = (text: string): void => {
    if (!shown.has(text)) printWarning(text);
    shown.add(text);
  };
  const { flags, files, options, reading, optionFiles } = parseArguments(args, FLAGS, warn);
  if (flags.help) return (print(HELP), ExitCode.Success);
  const models = [...new Set(files.flatMap(modelsIn))];
  checkWritable([flags.output], [...models.flatMap(inputsOf), ...optionFiles].concat(flags.parameters ?? []));
  const orders = await ordersFor(models, flags.parameters, tableChoices(flags), warn);
  const queue = queueUrl(flags.queue);
  if (queue && !flags.queue) printError('karush: the jobs go to the queue that KARUSH_QUEUE names.');
  const signals = watchSignals('stopping. A rerun with --output goes on from here');
  const readerGone = new AbortController();
  signals.signal.addEventListener('abort', () => readerGone.abort());
  const bar = createProgressBar(process.stderr);
  const began = now();
  const show = (progress: BatchProgress): void =>
    bar.show(progress.finished / progress.total, progressText(progress, now() - began));

  show({ total: orders.length, finished: 0, skipped: 0, statuses: {} });
  const summary = await runBatch(orders, {
    options: { ...options, ...reading },
    warnings: [...shown],
    output: flags.output,
    queue,
    signal: readerGone.signal,
    onProgress: show,
    logger(line) {
      bar.clear();
      printError(`karush: ${line}`);
    },
    onLine(line, { id, status, message, warnings = [] }) {
      const failed = status === 'error';
      if (failed || flags.output === undefined || warnings.some((text) => !shown.has(text))) bar.clear();
      warnings.forEach(warn);
      if (failed) printError(`karush: ${id}: ${message}`);
      if (flags.output === undefined && !print(line)) readerGone.abort();
    },
  }).finally(() => bar.clear());
  printError(summaryText(summary));
  return signals.exitCode() ?? (summary.statuses.error ? ExitCode.Failure : ExitCode.Success);
}

async function ordersFor(
  models: string[],
  parameterFile: string | undefined,
  choices: TableChoices,
  warn: (text: string) => void,
): Promise<Order[]> {
  if (models.length === 0) throw usageError('karush batch needs at least one model file. See karush batch --help.');
  if (parameterFile === undefined && (choices.decimal || choices.isChosen))
    throw usageError('--decimal and --rows go with --parameters.');
  if (parameterFile === undefined) return models.map((path) => ({ id: path, model: path }));
  if (models.length > 1) throw usageError(`--parameters goes with one model, not ${models.length}.`);
  const scenarios = await readScenarios({ fileName: parameterFile, warn }, () => namesIn(models[0]), choices);
  if (scenarios.length === 0) warn(`${parameterFile} has no jobs.`);
  return scenarios.map((set) => ({ ...set, model: models[0] }));
}

/** The file's warnings come with the jobs. */
async function namesIn(path: string): Promise<string[]> {
  const { names, lower, rowLower } = (await loadModel(path, {}, () => undefined)).model;
  return [...Array.from(lower, (_, j) => variableName(names, j)), ...Array.from(rowLower, (_, i) => rowName(names, i))];
}

function progressText({ total, finished, skipped, statuses }: BatchProgress, seconds: number): string {
  const left = finished > skipped ? `, ${Math.ceil((seconds * (total - finished)) / (finished - skipped))} s left` : '';
  return `${finished} of ${total}${statuses.error ? `, ${statuses.error} in error` : ''}${left}`;
}

function summaryText({ total, finished, skipped, statuses }: BatchProgress): string {
  const counts = Object.entries(statuses).map(([status, count]) => `${count} ${status}`);
  const earlier = skipped > 0 ? ` (${skipped} from an earlier run)` : '';
  return `Finished ${finished} of ${total} jobs${earlier}${finished > 0 ? ': ' : ''}${counts.join(', ')}.`;
}
