import { failedRun, type Placing } from '../../batch/tune/ranking.js';
import { keyOf, tune } from '../../batch/tune/tuner.js';
import { now } from '../../core/monitor.js';
import { formatOptions } from '../../formats/option-file.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { resolveSettings, type Options } from '../../options/settings.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { requirePool, secondsFlag } from '../long-running.js';
import { inputsOf, loadModel, modelsIn } from '../model-file.js';
import { checkWritable, writeAtomically } from '../output-files.js';
import { print, printError } from '../output.js';
import { createProgressBar } from '../progress-bar.js';
import { watchSignals, type Signals } from '../signals.js';

const HELP = `Usage: karush tune MODEL... [name=value ...]

Searches for the options that solve all the models soonest, prints a ranked table and writes the winner as an option
file. A setting that fails, or that reaches a worse objective, cannot win. Options that you give are kept as they are.
A MODEL that is a folder stands for the model files in it.

Flags:
  --budget SECONDS   how long to search, at most (60)
  --output FILE      where to write the winner (tuned.opt)
  --options FILE     read options from a file`;

const FLAGS = { budget: { type: 'string' }, output: { type: 'string' } } as const;

export async function run(args: string[]): Promise<number> {
  const { flags, files: given, options, reading, optionFiles } = parseArguments(args, FLAGS);
  if (flags.help) return (print(HELP), ExitCode.Success);
  const files = [...new Set(given.flatMap(modelsIn))];
  if (given.length === 0) throw usageError('karush tune needs at least one model file. See karush tune --help.');
  if (files.length === 0) throw usageError(`There is no .nl, MPS or LP file in ${given.join(' or ')}.`);
  const budgetSeconds = secondsFlag('budget', flags.budget, 60);
  const output = flags.output ?? 'tuned.opt';
  checkWritable([output], [...files.flatMap(inputsOf), ...optionFiles]);
  const models: AlgebraicModel[] = [];
  for (const path of files) models.push((await loadModel(path, reading)).model);

  const { threads, ...fixed } = options;
  const signals = watchSignals('stopping with the best setting so far');
  const placings = await search(models, fixed, resolveSettings({ ...fixed, threads }).threads, budgetSeconds, signals);
  for (const line of table(placings, models)) print(line);
  const [winner] = placings;
  if (winner.verdict !== 'solved') {
    printError(`karush: no setting solved every model in the time, so ${output} was not written.`);
    return signals.exitCode() ?? ExitCode.Failure;
  }
  writeAtomically(output, `# Written by karush tune\n${formatOptions({ ...fixed, ...winner.changes }, reading)}`);
  print(
    `\nWrote the winner, ${keyOf(winner.changes) || 'the defaults'}, to ${output}. Use it with --options ${output}.`,
  );
  return signals.exitCode() ?? ExitCode.Success;
}

async function search(
  models: AlgebraicModel[],
  fixed: Options,
  threads: number,
  budgetSeconds: number,
  { stopRequested }: Signals,
): Promise<Placing[]> {
  const began = now();
  const bar = createProgressBar(process.stderr);
  const pool = await requirePool(threads, stopRequested);
  try {
    return await tune({
      models,
      fixed,
      budgetSeconds,
      lanes: pool.size,
      measure: (model, options) => pool.run('measure', { id: 'trial', model, options }).catch(failedRun),
      stopRequested,
      onTrial: (count) => bar.show((now() - began) / budgetSeconds, `${count} settings tried`),
    });
  } finally {
    bar.clear();
    pool.close();
  }
}

function table(placings: readonly Placing[], models: readonly AlgebraicModel[]): string[] {
  const single = models.length === 1;
  const row = (rank: string, verdict: string, seconds: string, work: string, objective: string, rest: string): string =>
    `${rank.padStart(4)}  ${verdict.padEnd(15)}${seconds.padStart(10)}${work.padStart(12)}${single ? objective.padStart(16) : ''}  ${rest}`;
  const rows = placings.map(({ verdict, seconds, runs, changes }, place) => {
    const iterations = runs.reduce((sum, run) => sum + run.iterations, 0);
    const objective = (models[0].maximize ? -1 : 1) * runs[0].cost;
    const finished = verdict === 'solved' || verdict === 'worse objective';
    const figures = finished ? [seconds.toFixed(4), String(iterations), objective.toPrecision(8)] : ['-', '-', '-'];
    const rank = verdict === 'solved' ? String(place + 1) : '-';
    return row(rank, verdict, figures[0], figures[1], figures[2], keyOf(changes) || '(defaults)');
  });
  return [row('Rank', 'Result', 'Seconds', 'Iterations', 'Objective', 'Setting'), ...rows];
}
