import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { compile } from '../../autodiff/compile.js';
import { loadForLarge } from '../../autodiff/large-models.js';
import { asKarushError } from '../../core/errors.js';
import { now, type Monitor } from '../../core/monitor.js';
import type { Result } from '../../core/result.js';
import { runAsync } from '../../core/task.js';
import { explain, loadDiagnosis } from '../../diagnose/diagnose.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import type { ModelFile } from '../../formats/read.js';
import { writeSol } from '../../formats/sol.js';
import { stubOf } from '../../formats/stored-model.js';
import { loadKernels } from '../../linalg/kernels.js';
import type { Reading } from '../../options/reading.js';
import { resolveSettings, type Settings } from '../../options/settings.js';
import { solutionCsv } from '../../report/csv.js';
import { History } from '../../report/history.js';
import { resultJson } from '../../report/json.js';
import { iterationCountLine, withoutLeadingDigits } from '../../report/log-ampl.js';
import { createLog } from '../../report/log.js';
import { tablesOf } from '../../report/tables.js';
import { rangingFor, withRangesForReport } from '../../solve/ranges.js';
import { monitorFor, startOf } from '../../solve/session.js';
import type { Subject } from '../../solve/subject.js';
import { solveAsync } from '../../threads/dispatch.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { IpoptRequests } from '../ipopt-requests.js';
import { inputsOf, isLongNl, loadModel } from '../model-file.js';
import { checkWritable, removeFile, writeAtomically } from '../output-files.js';
import { print, printWarning } from '../output.js';
import { openScreen } from '../screen.js';
import { isAttended, watchSignals } from '../signals.js';
import { tuneTiering, withoutUnrolling } from '../tiering.js';

const FLAGS = {
  json: { type: 'boolean' },
  sol: { type: 'string' },
  csv: { type: 'string' },
  report: { type: 'string' },
} as const;
const REST = 'For every value, add --csv FILE, --json or --report FILE.';

/** What the command line asks for. */
interface Request {
  readonly path: string;
  readonly settings: Settings;
  readonly reading: Reading;
  readonly ampl: boolean;
  readonly ipopt: IpoptRequests;
  readonly json?: boolean;
  readonly sol?: string;
  readonly csv?: string;
  readonly report?: string;
}

export async function run(args: string[]): Promise<number> {
  const warnings: string[] = [];
  const warn = (text: string): void => {
    warnings.push(text);
    printWarning(text);
  };
  const request = parseRequest(args, warn);
  const { settings, ipopt } = request;
  const limits = monitorFor(settings);
  const read = (): ReturnType<typeof load> => load(request, limits, warn);
  const { file, subject } = await (isLongNl(request.path) ? withoutUnrolling(read) : read());

  const logged = settings.outlev !== 'none' && !request.json;
  const screen = await openScreen(logged);
  const write = request.ampl ? (text: string) => screen.write(withoutLeadingDigits(text)) : screen.write;
  const log = createLog(write, logged ? settings : { ...settings, outlev: 'none' }, subject, limits.counts);
  const history = request.report ? new History() : undefined;
  const ipoptLog = ipopt.outputFile
    ? new (await import('../ipopt-log.js')).IpoptLog(ipopt.outputFile, ipopt.appends)
    : undefined;
  const signals = watchSignals();
  const monitor: Monitor = {
    ...limits,
    // After `karush model | head` nobody wants the answer, unless it goes to a file.
    stopRequested: () =>
      signals.stopRequested() || (screen.closed() && !request.sol && !request.csv && !request.report),
    emit(event) {
      if (event.type === 'warning' && logged) warnings.push(event.text);
      else if (event.type === 'warning') warn(event.text);
      log.event(event);
      screen.event(event);
      history?.record(event);
      ipoptLog?.event(event);
    },
  };

  log.header();
  await tuneTiering(subject.problem, settings);
  const answer = await solveAsync(subject, startOf(file.model), settings, monitor, isAttended).finally(screen.end);

  if (request.sol) writeAtomically(request.sol, writeSol(answer, file, warnings));
  if (logged || request.json || request.csv || request.report || answer.status === 'infeasible') {
    const { result, diagnosis } = await explainSafely(subject, answer, settings, monitor);
    // The diagnosis may have found a feasible point after all.
    if (request.sol && result.code !== answer.code) writeAtomically(request.sol, writeSol(result, file, warnings));
    ipoptLog?.close(result);
    if (request.csv) writeAtomically(request.csv, solutionCsv(tablesOf({ subject, result, diagnosis, settings })));
    // A modelling system shows the values itself.
    log.summary(result, diagnosis, request.ampl ? undefined : REST);
    if (logged && request.ampl) write(`\n${iterationCountLine(result)}`);
    if (request.json) print(resultJson(result, { names: file.model.names, diagnosis, warnings }));
    if (request.report && history) {
      const { renderReport } = await import('../../report/html.js');
      const title = basename(request.path);
      const shown = withRangesForReport(result, subject.problem, settings, await runAsync(rangingFor(subject)));
      writeAtomically(
        request.report,
        renderReport({ title, subject, result: shown, diagnosis, history, settings, warnings }),
      );
    }
  } else ipoptLog?.close(answer);
  if (request.ampl) return ExitCode.Success;
  return signals.exitCode() ?? (answer.status === 'error' ? ExitCode.Failure : ExitCode.Success);
}

function parseRequest(args: string[], warn: (text: string) => void): Request {
  const ampl = args.includes('-AMPL');
  const rest = args.filter((word) => word !== '-AMPL');
  // The protocol puts the stub first. Its old answer goes before anything can fail.
  const stubFirst = ampl && args[0] !== '-AMPL' && !args[0].startsWith('--');
  if (stubFirst) removeFile(`${stubOf(args[0])}.sol`);
  const ipopt = new IpoptRequests();
  const { flags, files, options, reading, optionFiles } = parseArguments(
    rest.slice(Number(stubFirst)),
    FLAGS,
    warn,
    ipopt,
  );
  if (stubFirst) files.unshift(args[0]);
  if (files.length === 0) throw usageError('Name a model file. karush --help tells more.');
  if (files.length > 1) throw usageError(`Expected one model, but got ${files.join(', ')}. An option is name=value.`);

  const [given] = files;
  const path = (ampl || !existsSync(given)) && existsSync(`${given}.nl`) ? `${given}.nl` : given;
  const sol = flags.sol ?? (ampl ? `${stubOf(path)}.sol` : undefined);
  checkWritable([sol, flags.csv, flags.report, ipopt.outputFile], [...inputsOf(path), ...optionFiles]);
  if (ampl && sol) removeFile(sol);
  return { ...flags, path, sol, ampl, ipopt, reading, settings: resolveSettings(options) };
}

async function load(
  { path, reading, ipopt }: Request,
  { times }: Monitor,
  warn: (text: string) => void,
): Promise<{ file: ModelFile; subject: Subject }> {
  const began = now();
  const file = ipopt.withSense(await loadModel(path, reading, warn), warn);
  times.read = now() - began;
  await loadForLarge(file.model);
  const subject = { problem: compile(file.model), model: file.model };
  times.compile = now() - began - times.read;
  return { file, subject };
}

/** An answer is worth more than its explanation, so a fault here does not lose it. */
async function explainSafely(
  subject: Subject,
  result: Result,
  settings: Settings,
  monitor: Monitor,
): Promise<{ result: Result; diagnosis: Diagnosis }> {
  try {
    // A solve on other threads has not loaded them here.
    await loadKernels();
    await loadDiagnosis(result);
    return await runAsync(explain(subject, result, settings, monitor));
  } catch (error) {
    const kind = result.status === 'optimal' ? 'optimal' : 'stalled';
    return {
      result,
      diagnosis: { kind, summary: `There is no diagnosis. ${asKarushError(error).message}`, findings: [] },
    };
  }
}
