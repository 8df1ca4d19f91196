// The values and derivatives of tables and of the user's own functions.
import { describe, isList, modelError } from '../core/checks.js';
import type { Box } from '../core/problem.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { externalValue, isSpline, type External, type UserFunction } from '../graph/externals.js';
import { argumentsOf, externalOf, Op } from '../graph/graph.js';
import type { Interval } from '../graph/intervals.js';
import { analyseNodes } from '../graph/node-analysis.js';
import { Ranges } from '../graph/ranges.js';
import { splineAt } from '../graph/spline.js';

/** ε^(1/3) balances a central difference's truncation against rounding; ε^(1/4) does so for a difference of those. */
const STEP = Number.EPSILON ** (1 / 3);
const OUTER_STEP = Number.EPSILON ** (1 / 4);

/** Which of the graph's externals, and in which of its arguments it is differentiated: none, one or two. */
export interface Callee {
  readonly external: number;
  readonly along: readonly number[];
}

/** The derivatives at one point, as far as they have been asked for. */
interface Jet {
  readonly point: readonly number[];
  gradient?: number[];
  hessian?: number[][];
}

export class ExternalCalls {
  /** By external and lane. Each derivative is an instruction of its own, but the user's code gives all at once. */
  private readonly jets: Jet[][];

  private readonly externals: readonly External[];
  /** By external, as far as differences have needed them, and the bounds that they come from. */
  private domains: Interval[][] = [];
  private box: Box | undefined;

  constructor(private readonly model: AlgebraicModel) {
    this.externals = model.graph.externals ?? [];
    this.jets = this.externals.map(() => []);
  }

  get isEmpty(): boolean {
    return this.externals.length === 0;
  }

  /** Call before each evaluation, as the bounds may have been rewritten. */
  readBounds(): void {
    const { box, model } = this;
    if (!box) return;
    const isSame = (side: 'lower' | 'upper'): boolean => model[side].every((bound, j) => bound === box[side][j]);
    if (!(isSame('lower') && isSame('upper'))) this.forget();
  }

  evaluate({ external: index, along }: Callee, point: readonly number[], lane: number): number {
    const external = this.externals[index];
    const [i, j] = along;
    if (along.length === 0) return externalValue(external, point);
    if (isSpline(external)) return splineAt(external, point, i, j);
    if (point.some(Number.isNaN)) return NaN;
    let jet = this.jets[index][lane];
    if (!jet?.point.every((value, k) => value === point[k])) jet = this.jets[index][lane] = { point };
    const domain = (): Interval[] => {
      this.box ??= { lower: this.model.lower.slice(), upper: this.model.upper.slice() };
      return (this.domains[index] ??= domainOf(external, this.model));
    };
    if (along.length === 1) return (jet.gradient ??= gradientOf(external, point, domain))[i];
    return (jet.hessian ??= hessianOf(external, point, domain))[Math.max(i, j)][Math.min(i, j)];
  }

  /** For when the user's code may have come to mean something else. */
  forget(): void {
    for (const jets of this.jets) jets.length = 0;
    [this.domains, this.box] = [[], undefined];
  }
}

/** The values that each argument takes within the model's bounds. */
function domainOf(external: UserFunction, { graph, parameters, lower, upper }: AlgebraicModel): Interval[] {
  const ranges = new Ranges(analyseNodes(graph, parameters, true), lower, upper);
  const domain: Interval[] = [];
  graph.op.forEach((op, node) => {
    ranges.enclose(node);
    if (op !== Op.Call || externalOf(graph, node) !== external) return;
    argumentsOf(graph, node).forEach((argument, k) => {
      const [low, high] = ranges.of(argument);
      domain[k] = [Math.min(low, domain[k]?.[0] ?? low), Math.max(high, domain[k]?.[1] ?? high)];
    });
  });
  return domain;
}

function gradientOf(f: UserFunction, point: readonly number[], domain: () => Interval[]): number[] {
  if (f.gradient) return checkedNumbers(f.gradient(...point), point.length, `The gradient of ${f.name}`);
  return point.map(
    (_, j) => differences((at) => [externalValue(f, at)], point, j, STEP * sizeOf(f, point, j), domain()[j])[0],
  );
}

function hessianOf(f: UserFunction, point: readonly number[], domain: () => Interval[]): number[][] {
  const { length } = point;
  if (!f.hessian) {
    const step = f.gradient ? STEP : OUTER_STEP;
    return point.map((_, j) =>
      differences((at) => gradientOf(f, at, domain), point, j, step * sizeOf(f, point, j), domain()[j]),
    );
  }
  const given = f.hessian(...point);
  const rows = typeof given === 'number' ? [given] : given;
  if (!isList(rows) || rows.length !== length) {
    throw modelError(`The Hessian of ${f.name} must be an array of ${length} rows, not ${describe(given)}.`);
  }
  return Array.from(rows, (row, i) => checkedNumbers(row, length, `Row ${i} of the Hessian of ${f.name}`));
}

function sizeOf({ scale }: UserFunction, point: readonly number[], j: number): number {
  return Math.max(Math.abs(point[j]), typeof scale === 'number' ? scale : scale[j]);
}

/** Central differences in argument j; at a bound or where f is undefined, one-sided ones of the same order. */
function differences(
  f: (at: number[]) => number[],
  point: readonly number[],
  j: number,
  usual: number,
  [low, high]: Interval,
): number[] {
  // A point outside the domain comes from `honorbnds=no`, and an argument that cannot move has no derivative that matters.
  const isInside = point[j] >= low && point[j] <= high;
  const step = isInside ? Math.min(usual, (high - low) / 4) : usual;
  const moved = (by: number): number[] => f(point.map((value, k) => (k === j ? value + by : value)));
  if (step === 0) return moved(0).fill(0);
  const hasRoom = (by: number): boolean => !isInside || (point[j] + by >= low && point[j] + by <= high);
  const [ahead, behind] = [step, -step].map((by) => (hasRoom(by) ? moved(by) : undefined));
  const central = ahead && behind && ahead.map((value, i) => (value - behind[i]) / (2 * step));
  if (central?.every(Number.isFinite)) return central;
  const isForward = !behind || (ahead?.every(Number.isFinite) && hasRoom(2 * step));
  const [h, near] = isForward ? [step, ahead!] : [-step, behind];
  if (!hasRoom(2 * h)) return near.fill(NaN);
  const [here, far] = [moved(0), moved(2 * h)];
  return near.map((value, i) => (4 * value - 3 * here[i] - far[i]) / (2 * h));
}

function checkedNumbers(given: unknown, length: number, subject: string): number[] {
  const numbers = isList(given) ? Array.from(given) : [given];
  if (numbers.length === length && numbers.every((value) => typeof value === 'number')) return numbers;
  const wanted = length === 1 ? 'a number' : `an array of ${length} numbers`;
  throw modelError(`${subject} must be ${wanted}, not ${describe(given)}.`);
}
