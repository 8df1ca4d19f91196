import highsUrl from 'highs/runtime?url';
import { Model, readModel } from '../src/index.js';
import { locateHighs } from '../src/lp/highs.js';
import { Parameter } from '../src/modelling/handles.js';
import { resolveSettings } from '../src/options/settings.js';
import { captureConsole } from './console.js';
import { isProgram, type Failed, type Request, type Solved, type Source } from './messages.js';
import { lineOf, placedAt } from './mistakes.js';
import { runProgram, type Export } from './program.js';
import { Run, Stopped } from './run.js';
import { watchStopToken } from './stop-token.js';
import { watchWith, type Compiled } from './watched-library.js';

type Range = { parameter: Parameter; lower: number; upper: number };

/** The last model, for its re-solves. */
let last: { source: Source; ranges: Range[]; compiled?: Compiled };

locateHighs(highsUrl);

addEventListener('message', async ({ data }: MessageEvent<Request>) => {
  if ('source' in data) last = { source: data.source, ranges: [] };
  const run = new Run(last.source.controls, watchStopToken(data.stopToken));
  watchWith(run);
  const warnings: string[] = [];
  try {
    if ('values' in data) await resolve(data.values);
    else await Promise.race([solve(data.source, run), uncaught()]);
  } catch (thrown) {
    // After Stop a program may well fail on a result that it did not expect, which must not cost the best point.
    const failure = failureOf(thrown, run);
    if (!run.shown || !run.isStopped()) return postMessage(failure);
    if (!(thrown instanceof Stopped)) warnings.push(`After Stop, the program failed: ${failure.message}`);
  }
  if (run.isCutShort) warnings.push('Stop ended the program early. This is the last solve that it got a point from.');
  postMessage(await solvedOf(run, warnings).catch((thrown) => failureOf(thrown, run)));
});

/** Solves a model file. Runs a program, and solves the model that it exports, unless it has solved that itself. */
async function solve(source: Source, run: Run): Promise<void> {
  const { fileName, content, col, row, controls } = source;
  // A wrong control is no mistake of the program's, and has no line.
  resolveSettings(controls);
  if (!isProgram(source)) {
    await (await readModel(content, { fileName, col, row, logger: (line) => run.log.push(line) })).solve();
    return;
  }
  captureConsole();
  const { model, sliders } = await runProgram(
    typeof content === 'string' ? content : new TextDecoder().decode(content),
  );
  await run.settle();
  if (model.value instanceof Model && !run.solvedModels.has(model.value)) {
    await model.value.solve().catch((error) => Promise.reject(placedAt(model.line, error)));
  }
  if (!run.shown) {
    const message = 'The program solved nothing. Call "await model.solve()", or end it with "export default model".';
    throw placedAt(model.line, new Error(message));
  }
  const { compiled } = run.shown;
  last = { source, compiled, ranges: rangesOf(sliders, compiled) };
}

async function resolve(values: readonly number[]): Promise<void> {
  last.ranges.forEach(({ parameter }, k) => (parameter.value = values[k]));
  await last.compiled!.solver.solve();
}

function rangesOf({ value = [], line }: Export, compiled?: Compiled): Range[] {
  const isRange = (range?: Partial<Range>): boolean =>
    range?.parameter instanceof Parameter &&
    range.parameter.draft === compiled?.model.draft &&
    [range.lower, range.upper].every(Number.isFinite) &&
    range.lower! < range.upper!;
  if (Array.isArray(value) && value.every(isRange)) return value;
  const message =
    'sliders must be a list of { parameter, lower, upper }, for parameters of the model that is solved last.';
  throw placedAt(line, new Error(message));
}

/** Rejects with what a program throws where nothing waits for it. */
function uncaught(): Promise<never> {
  return new Promise((_, reject) => {
    self.onunhandledrejection = (event) => (event.preventDefault(), reject(event.reason));
    self.onerror = (message, _file, _line, _column, error) => (reject(error ?? message), true);
  });
}

async function solvedOf(run: Run, warnings: readonly string[]): Promise<Solved> {
  const data = await run.shown!.result.reportData(last.source.fileName);
  const report =
    'fit' in data
      ? { ...data, fit: { ...data.fit, warnings: [...warnings, ...data.fit.warnings] } }
      : { ...data, warnings: [...warnings, ...data.warnings] };
  return {
    type: 'solved',
    report,
    landscape: 'fit' in data ? undefined : run.landscape(data.course.contender),
    sliders: last.ranges.map(({ parameter: { name, value }, lower, upper }) => ({ name, value, lower, upper })),
    log: run.log,
  };
}

function failureOf(thrown: unknown, { log }: Run): Failed {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const isPlain = error.name === 'Error' || error.name === 'KarushError';
  const message = isPlain ? error.message : String(error);
  // The readers of model files begin their messages with the place.
  const inFile = isProgram(last.source) ? undefined : /, line (\d+): /.exec(message)?.[1];
  return { type: 'failed', message, line: inFile ? Number(inFile) : lineOf(error), log };
}
