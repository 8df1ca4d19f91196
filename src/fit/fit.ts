// From a user's arguments to a result. The library loads this file on demand.
import { checkedList, checkFields, describe, modelError } from '../core/checks.js';
import type { KarushError } from '../core/errors.js';
import { lazy } from '../core/lazy.js';
import type { Monitor } from '../core/monitor.js';
import { copyVector, denseLayout, sparseLayout } from '../core/patterns.js';
import { Code } from '../core/status.js';
import { storedField, type Field } from '../nlp/least-squares/field.js';
import { Misfit } from '../nlp/least-squares/misfit.js';
import { resolveSettings, type Settings } from '../options/settings.js';
import { monitorFor } from '../solve/session.js';
import { restrictionsOf } from './constraints.js';
import { formulaCurve, functionCurve, type Curve } from './curves.js';
import { LIMITS, SHARED_FIELDS, type FitOptions, type LeastSquaresOptions, type Starts } from './definition.js';
import type { Descent } from './descent.js';
import { ErrorModel, optionError } from './error-model.js';
import { Fitter } from './fitter.js';
import { functionField, type Differencing } from './function-field.js';
import { checkResponses } from './likelihood.js';
import type { FitRecord } from './record.js';
import { FitResult, LeastSquaresResult } from './result.js';
import type { Table } from './table.js';
import { Unknowns, type Named } from './unknowns.js';

export { Table } from './table.js';

const usualSettings = lazy(() => resolveSettings({}));

export async function fitCurve(given: unknown, table: Table, starts: Starts, options: FitOptions): Promise<FitResult> {
  const job = new Job(options, ['response', 'likelihood', 'trials']);
  if (typeof given !== 'string' && typeof given !== 'function') {
    throw modelError(`The curve must be a formula such as "y = a * x + b", or a function, not ${describe(given)}.`);
  }
  if (typeof given === 'string' && options.response !== undefined)
    throw modelError('A formula names its response on its left side. Leave response out.');
  const curve =
    typeof given === 'string'
      ? formulaCurve(given, table, starts)
      : functionCurve(given as () => unknown, table, starts, options.response ?? 'y', job.differencing);
  return new FitResult(await job.run(curve.over(table), curve.observed, curve.unknowns, curve));
}

/** For a curve that is made elsewhere, and has exact derivatives. */
export async function fitTo(curve: Curve, options: FitOptions): Promise<FitResult> {
  const job = new Job(options, ['likelihood']);
  return new FitResult(await job.run(curve.over(curve.table), curve.observed, curve.unknowns, curve));
}

export async function fitResiduals(
  residuals: (parameters: Named) => unknown,
  starts: Starts,
  options: LeastSquaresOptions,
): Promise<LeastSquaresResult> {
  const job = new Job(options, ['jacobian', 'jacobianPattern']);
  const unknowns = new Unknowns(starts);
  const { jacobian, jacobianPattern } = options;
  for (const [name, callback] of Object.entries({ residuals, ...(jacobian !== undefined && { jacobian }) })) {
    if (typeof callback !== 'function') throw modelError(`${name} must be a function, not ${describe(callback)}.`);
  }
  const m = checkedList(residuals(unknowns.named(unknowns.start)), 'The result of residuals').length;
  if (m === 0) throw modelError('The result of residuals is empty.');
  const shape = ['jacobian', m, unknowns.names.length, false] as const;
  const sparse = jacobianPattern && sparseLayout(...shape, jacobianPattern);
  const values: Field['values'] = (x, out) => copyVector('residuals', residuals(unknowns.named(x)), out);
  const given = jacobian && (sparse ?? denseLayout(...shape));
  const field = given
    ? storedField(given.pattern, shape[2], values, (x, entries) =>
        given.copy(jacobian(unknowns.named(x) as never), entries),
      )
    : functionField(values, m, unknowns, job.differencing, { pattern: sparse?.pattern });
  return new LeastSquaresResult(await job.run(field, new Float64Array(m), unknowns));
}

/** What the two kinds of fit share. */
class Job {
  readonly differencing: Differencing;
  private readonly errors: ErrorModel;
  private readonly settings: Settings;
  private readonly monitor: Monitor;

  constructor(
    private readonly options: FitOptions,
    ownFields: readonly string[],
  ) {
    checkFields(options, 'The options of a fit', [...ownFields, ...SHARED_FIELDS]);
    const { signal } = options;
    this.errors = new ErrorModel(options);
    if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
      throw optionError(`signal must be an AbortSignal, such as controller.signal, not ${describe(signal)}.`);
    }
    const limits = LIMITS.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]);
    this.settings = limits.length > 0 ? resolveSettings(Object.fromEntries(limits)) : usualSettings();
    this.monitor = monitorFor(this.settings, { stopRequested: () => signal?.aborted === true });
    this.differencing = {
      relativeStep: this.settings.findiff_relstepsize,
      onEvaluation: () => this.monitor.counts.functionEvaluations++,
    };
  }

  async run(field: Field, observed: Float64Array, unknowns: Unknowns, curve?: Curve): Promise<FitRecord> {
    const { errors, settings } = this;
    const placeOf = curve?.table.placeOf ?? ((i: number) => `residual ${i}`);
    const factors = errors.factors(observed.length, placeOf, curve?.table);
    if (errors.likelihood) checkResponses(errors.likelihood, curve!.response, observed, factors, placeOf);
    const restrictions = restrictionsOf(this.options.constraints ?? [], unknowns, settings.findiff_relstepsize);
    const inputs = lazy(() => curve?.inputs.flatMap((name) => curve.table.numbers(name) ?? []) ?? []);
    const misfit = new Misfit(field, observed, factors, this.monitor);
    const fitter = new Fitter(misfit, unknowns, restrictions, settings, inputs);
    const verdict = await errors.minimize(fitter, unknowns.start);
    const { descent } = fitter;
    if (verdict.code === Code.EvaluationError) throw undefinedStart(descent, placeOf);
    const scatter = errors.scatter(descent.misfit, descent.misfit.evaluate(descent.at.x), verdict.uncertainty.rank);
    return { unknowns, descent, verdict, errors, scatter, curve };
  }
}

function undefinedStart({ at, misfit, box }: Descent, placeOf: (i: number) => string): KarushError {
  const { values, observed, factors, criterion } = misfit;
  if (Number.isFinite(misfit.evaluate(at.x))) {
    const name = box.names[at.columnNorms.findIndex((norm) => !Number.isFinite(norm))];
    return modelError(`At the starts, the derivative in ${name} is undefined. Give other starts.`);
  }
  const costOf = (value: number, i: number): number =>
    criterion?.cost(value, observed[i], factors?.[i] ?? 1) ?? ((factors?.[i] ?? 1) * (value - observed[i])) ** 2;
  const row = Math.max(
    0,
    values.findIndex((value, i) => factors?.[i] !== 0 && !Number.isFinite(costOf(value, i))),
  );
  const fault = Number.isNaN(values[row])
    ? 'undefined'
    : Number.isFinite(values[row] ** 2) && criterion
      ? `${values[row]}, which cannot give what was observed,`
      : 'too large';
  return modelError(`At the starts, the function is ${fault} in ${placeOf(row)}. Give other starts.`);
}
