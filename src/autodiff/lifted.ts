import type { SparseMatrix, SparsePattern } from '../core/sparse.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { bind } from '../wasm/loops.js';
import { Space } from '../wasm/space.js';
import { Assembler, Stage, type Batch } from './assembler.js';
import { ExternalCalls } from './external-calls.js';
import { absorbingProduct } from './kernels.js';
import { liftedHessianPattern, placeTerms, type Schedule } from './layout.js';
import { Machine } from './machine.js';
import type { Terms } from './terms.js';

/**
 * Evaluates the lifted functions (see `Terms`) and their derivatives, with the intermediates as independent columns.
 * It remembers the last point, so that each stage runs once for each x.
 */
export class LiftedFunctions {
  readonly n: number;
  readonly intermediates: number;
  readonly functions: number;
  /** x, then the value of each function. */
  readonly point: Float64Array;
  readonly jacobian: SparseMatrix;
  /** Whether a zero derivative may come from a branch that is not taken, and so must cancel an undefined factor. */
  readonly branches: boolean;
  readonly isPiecewise: boolean;
  /** Rise whenever `jacobian` is worked out anew, and whenever a parameter of the second derivatives changes. */
  partialsVersion = 0;
  curvatureVersion = 0;
  /** Rises whenever the point or the multipliers change. */
  version = 0;
  readonly space: Space;
  private readonly adjoints: Float64Array;
  private readonly offset: Float64Array;
  private linear: SparseMatrix;
  private linearEntry: Int32Array;
  private readonly isConstant: Uint8Array;
  private changing: Int32Array;
  private readonly batches: Batch[];
  private readonly calls: ExternalCalls;
  private readonly machine: Machine;
  private readonly schedule: Schedule;
  private readonly curvatureCount: number;
  private pattern: SparsePattern | undefined;
  private hasValues = false;
  private hasPartials = false;
  /** In a pooled space: the calls that make up each stage, and where the Hessian's go. */
  private readonly bound: (() => void)[][] = [];
  private boundEntries: Float64Array | undefined;

  constructor(terms: Terms, model: AlgebraicModel) {
    this.n = terms.n;
    this.intermediates = terms.intermediates;
    this.functions = terms.functions;
    const space = (this.space = terms.space);
    this.point = space.reals(terms.n + terms.functions);
    this.adjoints = space.reals(terms.n + terms.functions);
    this.offset = terms.offset;
    const rows = terms.jacobian;
    this.jacobian = rows.matrix();
    this.linear = { start: rows.linearStart, column: rows.linearColumn.data, value: rows.linearValue.data };
    this.linearEntry = rows.linearEntry.view();
    this.isConstant = rows.isConstant;
    this.changing = rows.changing.view();

    const counts = countShapes(terms);
    const assembler = new Assembler();
    this.batches = terms.finder.shapes().map((shape, index) => assembler.add(shape, counts[index]));
    this.branches = assembler.branches;
    this.curvatureCount = assembler.curvatureCount;
    this.isPiecewise = assembler.isPiecewise;
    this.calls = new ExternalCalls(model);
    this.machine = new Machine(assembler, this.point, this.adjoints, this.calls, space);
    this.machine.compile(this.batches);
    this.schedule = placeTerms(terms, this.jacobian, this.batches, this.machine);
    if (space.isPooled) this.bindStages();
  }

  private bindStages(): void {
    const { space, machine, point, linear } = this;
    this.linear = {
      start: space.adopt(linear.start),
      column: space.adopt(linear.column),
      value: space.adopt(linear.value),
    };
    [this.linearEntry, this.changing] = [space.adopt(this.linearEntry), space.adopt(this.changing)];
    const values: (() => void)[] = [];
    this.followSchedule(
      (from, to) => values.push(bind(space, () => this.evaluateLinear(from, to))),
      (batch, from, to) => values.push(machine.bound(batch, Stage.Value, from, to, point)),
    );
    const partials = [
      bind(space, () => this.differentiateLinear()),
      ...this.bindAll(Stage.Gradient, this.jacobian.value),
    ];
    this.bound.push(values, partials);
  }

  private bindAll(stage: Stage, target: Float64Array): (() => void)[] {
    const busy = this.batches.filter(({ program }) => program[stage] < program[stage + 1]);
    return busy.map((batch) => this.machine.bound(batch, stage, 0, batch.count, target));
  }

  /** Level after level: the linear parts of its functions, then their terms. */
  private followSchedule(
    linear: (from: number, to: number) => void,
    terms: (batch: Batch, from: number, to: number) => void,
  ): void {
    const { functionStart, runs, runStart } = this.schedule;
    for (let level = 0; level < functionStart.length - 1; level++) {
      linear(functionStart[level], functionStart[level + 1]);
      for (let k = runStart[level]; k < runStart[level + 1]; k += 3)
        terms(this.batches[runs[k]], runs[k + 1], runs[k + 2]);
    }
  }

  hessianPattern(): SparsePattern {
    const columns = this.n + this.intermediates;
    return (this.pattern ??= liftedHessianPattern(
      this.batches,
      this.machine,
      columns,
      this.curvatureCount,
      this.space,
    ));
  }

  setParametricValues(value: Float64Array): void {
    const { parametric } = this.schedule;
    for (let k = 0; k < parametric.length; k += 2) this.machine.memory[parametric[k]] = value[parametric[k + 1]];
    this.calls.forget();
    // A parameter that is only added, as a measured state is, leaves the derivatives as they were.
    const stage = this.calls.isEmpty ? this.schedule.parametricStage : Stage.Hessian;
    this.hasValues = false;
    this.hasPartials &&= stage === Stage.Value;
    if (stage === Stage.Hessian) this.curvatureVersion++;
  }

  /** Brings `point` up to date. */
  evaluate(x: Float64Array): void {
    if (copyChanged(x, this.point, 0, this.n)) this.hasValues = this.hasPartials = false;
    if (this.hasValues) return;
    this.calls.readBounds();
    if (this.space.isPooled) callEach(this.bound[Stage.Value]);
    else {
      this.followSchedule(
        (from, to) => this.evaluateLinear(from, to),
        (batch, from, to) => this.machine.run(batch, Stage.Value, from, to, this.point),
      );
    }
    this.hasValues = true;
    this.version++;
  }

  /** Brings `jacobian` up to date. */
  differentiate(x: Float64Array): void {
    this.evaluate(x);
    if (this.hasPartials) return;
    if (this.space.isPooled) callEach(this.bound[Stage.Gradient]);
    else {
      this.differentiateLinear();
      this.runAll(Stage.Gradient, this.jacobian.value);
    }
    this.hasPartials = true;
    this.partialsVersion++;
  }

  /** Sets the point and the multipliers for `hessian`. */
  weigh(x: Float64Array, weight: number, lambda: Float64Array): void {
    this.differentiate(x);
    const last = this.adjoints.length - 1;
    const firstRow = this.n + this.intermediates;
    if (copyChanged(lambda, this.adjoints, firstRow, last - firstRow) || this.adjoints[last] !== weight) this.version++;
    this.adjoints[last] = weight;
  }

  /** Writes the entries of `hessianPattern()`. */
  hessian(entries: Float64Array): void {
    const { space } = this;
    const { length } = this.hessianPattern().column;
    if (space.isPooled) {
      const sums = (this.boundEntries ??= space.reals(length));
      this.bound[Stage.Hessian] ??= [
        bind(space, () => this.weighIntermediates()),
        ...this.bindAll(Stage.Hessian, sums),
      ];
      sums.fill(0);
      callEach(this.bound[Stage.Hessian]);
      return entries.set(sums);
    }
    if (this.intermediates > 0) this.weighIntermediates();
    if (!space.heap || space.holds(entries)) return this.runAll(Stage.Hessian, entries.fill(0, 0, length));
    space.during((scratch) => {
      const sums = scratch.reals(length);
      this.runAll(Stage.Hessian, sums);
      entries.set(sums);
    });
  }

  /** Whether function f counted in the last `hessian`. */
  hasWeight(f: number): boolean {
    return this.adjoints[this.n + f] !== 0;
  }

  /** @compiled if long(to - from) && this.space.heap */
  private evaluateLinear(from: number, to: number): void {
    const { n, point, isConstant } = this;
    const { functions } = this.schedule;
    for (let place = from; place < to; place++) {
      const f = functions[place];
      point[n + f] = isConstant[f] ? this.linearPart(this.jacobian, f) : this.linearPart(this.linear, f);
    }
  }

  private linearPart({ start, column, value }: SparseMatrix, f: number): number {
    const { point } = this;
    let sum = this.offset[f];
    for (let k = start[f], end = start[f + 1]; k < end; k++) sum += value[k] * point[column[k]];
    return sum;
  }

  /** @compiled if resident(this.jacobian.value) */
  private differentiateLinear(): void {
    const { linearEntry, changing } = this;
    const { value } = this.linear;
    const partials = this.jacobian.value;
    for (let run = 0; run < changing.length; run += 2) {
      for (let k = changing[run], end = changing[run + 1]; k < end; k++) partials[k] = 0;
    }
    for (let k = 0; k < linearEntry.length; k++) partials[linearEntry[k]] += value[k];
  }

  /**
   * The derivative of the Lagrangian in each intermediate, by a reverse sweep.
   * @compiled if resident(this.jacobian.value)
   */
  private weighIntermediates(): void {
    const { n, adjoints } = this;
    const { start, column, value } = this.jacobian;
    for (let j = n; j < n + this.intermediates; j++) adjoints[j] = 0;
    for (let f = this.functions - 1; f >= 0; f--) {
      for (let k = start[f + 1] - 1; k >= start[f] && column[k] >= n; k--) {
        adjoints[column[k]] += absorbingProduct(adjoints[n + f], value[k]);
      }
    }
  }

  private runAll(stage: Stage, target: Float64Array): void {
    const { batches, machine } = this;
    for (let k = 0; k < batches.length; k++) machine.run(batches[k], stage, 0, batches[k].count, target);
  }
}

function callEach(calls: readonly (() => void)[]): void {
  for (let k = 0; k < calls.length; k++) calls[k]();
}

function countShapes({ shape, finder }: Terms): Int32Array {
  const counts = new Int32Array(finder.shapeCount);
  countEach(shape.view(), counts);
  return counts;
}

/** @compiled if long(keys.length) */
function countEach(keys: Int32Array, counts: Int32Array): void {
  for (let k = 0; k < keys.length; k++) counts[keys[k]]++;
}

/**
 * Copies `source[0 … count - 1]` to `target` from `at` on, and tells whether that changed anything.
 * @compiled if resident(target)
 */
function copyChanged(source: Float64Array, target: Float64Array, at: number, count: number): boolean {
  let k = 0;
  while (k < count && source[k] === target[at + k]) k++;
  if (k === count) return false;
  for (k = 0; k < count; k++) target[at + k] = source[k];
  return true;
}
