// From a user's arguments to a result. The library loads this file on demand.
import type { Differencing } from '../nlp/least-squares/field.js';
import { checkedList, checkFields, describe, isList, modelError } from '../core/checks.js';
import { KarushError } from '../core/errors.js';
import type { Monitor } from '../core/monitor.js';
import { copyVector, denseLayout, sparseLayout } from '../core/patterns.js';
import { Code } from '../core/status.js';
import { loadKernels } from '../linalg/kernels.js';
import { differenced, type Field } from '../nlp/least-squares/field.js';
import { ROBUST_LOSSES } from '../nlp/least-squares/loss.js';
import { Misfit } from '../nlp/least-squares/misfit.js';
import { resolveSettings, type Settings } from '../options/settings.js';
import { monitorFor } from '../solve/session.js';
import { restrictionsOf } from './constraints.js';
import { formulaCurve, functionCurve } from './curves.js';
import { LIMITS, SHARED_FIELDS, type FitOptions, type LeastSquaresOptions, type Starts } from './definition.js';
import { Fitter } from './fitter.js';
import { parseEquation } from './formula.js';
import { FitResult, LeastSquaresResult } from './result.js';
import type { Curve, FitRecord } from './record.js';
import type { Row, Table } from './table.js';
import { Uncertainty } from './uncertainty.js';
import { Unknowns, type Named } from './unknowns.js';

export { Table } from './table.js';

export async function fitCurve(given: unknown, table: Table, starts: Starts, options: FitOptions): Promise<FitResult> {
  const job = new Job(starts, options, ['response']);
  if (typeof given !== 'string' && typeof given !== 'function') {
    throw modelError(`The curve must be a formula such as "y = a * x + b", or a function, not ${describe(given)}.`);
  }
  const { observed, ...curve } =
    typeof given === 'string'
      ? fromFormula(given, table, job)
      : fromFunction(given as (row: Row, parameters: Named) => unknown, table, job);
  return new FitResult({ ...(await job.run(curve.over(table), observed, table)), curve });
}

export async function fitResiduals(
  residuals: (parameters: Named) => unknown,
  starts: Starts,
  options: LeastSquaresOptions,
): Promise<LeastSquaresResult> {
  const job = new Job(starts, options, ['jacobian', 'jacobianPattern']);
  const { jacobian, jacobianPattern } = options;
  for (const [name, callback] of Object.entries({ residuals, ...(jacobian !== undefined && { jacobian }) })) {
    if (typeof callback !== 'function') throw modelError(`${name} must be a function, not ${describe(callback)}.`);
  }
  const { unknowns } = job;
  const m = checkedList(residuals(unknowns.named(unknowns.start)), 'The result of residuals').length;
  if (m === 0) throw modelError('The result of residuals is empty.');
  const shape = ['jacobian', m, unknowns.names.length, false] as const;
  const { pattern, copy } = jacobianPattern ? sparseLayout(...shape, jacobianPattern) : denseLayout(...shape);
  const values: Field['values'] = (x, out) => copyVector('residuals', residuals(unknowns.named(x)), out);
  const field: Field = jacobian
    ? { pattern, values, jacobian: (x, entries) => copy(jacobian(unknowns.named(x) as never), entries) }
    : differenced(unknowns, pattern, values, job.differencing);
  return new LeastSquaresResult(await job.run(field, new Float64Array(m)));
}

function fromFormula(formula: string, table: Table, { unknowns, options }: Job): Curve & { observed: Float64Array } {
  if (options.response !== undefined)
    throw modelError('A formula names its response on its left side. Leave response out.');
  const { places } = unknowns;
  const { left, right, response } = parseEquation(formula, (name) => places.has(name) || table.names.includes(name));
  for (const name of [...left.names, ...right.names]) {
    if (places.has(name) === table.names.includes(name)) {
      const fault = places.has(name)
        ? 'both a parameter and a column'
        : 'neither a parameter with a start nor a column';
      throw modelError(`${name} is ${fault}. The columns are ${table.names.join(', ')}.`);
    }
  }
  for (const [name, { length }] of places) {
    if (left.names.includes(name)) throw modelError(`The parameter ${name} cannot be on the formula's left side.`);
    if (!right.names.includes(name)) throw modelError(`${name} has a start, but is not in the formula.`);
    if (length !== undefined) throw modelError(`The start of ${name} must be one number, as a formula has no arrays.`);
  }
  const columns = left.names.map((name) => table.column(name));
  const observe = (_: number, i: number): number => {
    try {
      const value = left.build(columns.map((cells) => cells[i])) as number;
      if (Number.isFinite(value)) return value;
    } catch (error) {
      if (!(error instanceof KarushError)) throw error;
    }
    throw modelError(`${response} is undefined in ${table.placeOf(i)}.`);
  };
  return {
    table,
    response,
    formula,
    inputs: right.names.filter((name) => !places.has(name)),
    observed: response === left.names[0] ? columns[0] : new Float64Array(table.size).map(observe),
    over: (rows) => formulaCurve(right, rows, unknowns),
  };
}

function fromFunction(
  curve: (row: Row, parameters: Named) => unknown,
  table: Table,
  { unknowns, options, differencing }: Job,
): Curve & { observed: Float64Array } {
  const { response = 'y' } = options;
  const observed = table.column(response);
  // The columns that it reads tell the report what to plot against.
  const inputs = new Set<string>();
  const watched = new Proxy(table.row(0), { get: (row, name) => (inputs.add(String(name)), Reflect.get(row, name)) });
  curve(watched, unknowns.named(unknowns.start));
  return {
    table,
    response,
    inputs: table.names.filter((name) => inputs.has(name)),
    observed,
    over: (rows) => functionCurve(curve, rows, unknowns, differencing),
  };
}

/** What the two kinds of fit share. */
class Job {
  readonly unknowns: Unknowns;
  readonly differencing: Differencing;
  private readonly settings: Settings;
  private readonly monitor: Monitor;

  constructor(
    starts: Starts,
    readonly options: FitOptions,
    ownFields: readonly string[],
  ) {
    checkFields(options, 'The options of a fit', [...ownFields, ...SHARED_FIELDS]);
    const { signal, loss = 'squares', lossScale, sigma, weights } = options;
    if (loss !== 'squares' && !Object.hasOwn(ROBUST_LOSSES, loss)) {
      throw optionError(
        `loss must be one of squares, ${Object.keys(ROBUST_LOSSES).join(', ')}, not ${describe(loss)}.`,
      );
    }
    if (lossScale !== undefined && !(typeof lossScale === 'number' && lossScale > 0 && lossScale < Infinity)) {
      throw optionError(`The scale of the loss must be a positive number, not ${describe(lossScale)}.`);
    }
    if (lossScale !== undefined && loss === 'squares') throw optionError('A scale needs a robust loss, such as huber.');
    if (sigma !== undefined && weights !== undefined) throw optionError('Give sigma or weights, but not both.');
    if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
      throw optionError(`signal must be an AbortSignal, such as controller.signal, not ${describe(signal)}.`);
    }
    this.unknowns = new Unknowns(starts);
    this.settings = resolveSettings(Object.fromEntries(LIMITS.map((name) => [name, options[name]])));
    this.monitor = monitorFor(this.settings, { stopRequested: () => signal?.aborted === true });
    this.differencing = {
      relativeStep: this.settings.findiff_relstepsize,
      onEvaluation: () => this.monitor.counts.functionEvaluations++,
    };
  }

  async run(field: Field, observed: Float64Array, table?: Table): Promise<FitRecord> {
    const { unknowns, options, settings } = this;
    const { constraints = [], loss = 'squares', lossScale, sigma } = options;
    const placeOf = table?.placeOf ?? ((i: number) => `residual ${i}`);
    const misfit = new Misfit(field, observed, this.factors(observed.length, placeOf, table), this.monitor);
    const restrictions = restrictionsOf(constraints, unknowns, settings.findiff_relstepsize);
    await loadKernels();
    const fitter = new Fitter(misfit, unknowns, restrictions, settings);
    const ending = await fitter.run(ROBUST_LOSSES[loss], lossScale);
    const { at } = fitter;
    if (ending.code === Code.EvaluationError) throw undefinedStart(at, unknowns, placeOf);
    const isAbsolute = sigma !== undefined;
    const idle = unknowns.names.map((_, j) => fitter.isIdle(j));
    const uncertainty = new Uncertainty(misfit, at, ending, idle, isAbsolute);
    return { unknowns, misfit, at, ending, uncertainty, isAbsolute, loss };
  }

  /** What each residual is multiplied by. */
  private factors(size: number, placeOf: (i: number) => string, table?: Table): Float64Array {
    const { sigma, weights = 1 } = this.options;
    const [name, given] = sigma === undefined ? ['weights', weights] : ['sigma', sigma];
    const list = typeof given === 'string' && table ? table.column(given) : given;
    if (typeof list !== 'number') checkedList(list, `${name}, if it is not one number,`, size);
    const factors = new Float64Array(size).map((_, i) => {
      const value = isList(list) ? list[i] : list;
      const factor = typeof value !== 'number' ? NaN : name === 'sigma' ? 1 / value : Math.sqrt(value);
      if (factor >= 0 && factor < Infinity) return factor;
      const wanted = name === 'sigma' ? 'sigma must be above 0' : 'the weight must be at least 0';
      throw modelError(`In ${placeOf(i)}, ${wanted}, not ${describe(value)}.`);
    });
    if (factors.every((factor) => factor === 0)) throw modelError('Every point has a weight of 0.');
    return factors;
  }
}

function undefinedStart(
  { residuals, columnNorms, cost }: FitRecord['at'],
  { names }: Unknowns,
  placeOf: (i: number) => string,
): KarushError {
  const row = residuals.findIndex((residual) => !Number.isFinite(residual * residual));
  const fault = Number.isFinite(cost)
    ? `the derivative in ${names[columnNorms.findIndex((norm) => !Number.isFinite(norm))]} is undefined`
    : `the function is ${Number.isNaN(residuals[row]) ? 'undefined' : 'too large'} in ${placeOf(Math.max(0, row))}`;
  return modelError(`At the starts, ${fault}. Give other starts.`);
}

function optionError(message: string): KarushError {
  return new KarushError(Code.OptionError, message);
}
