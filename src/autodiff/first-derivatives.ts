import type { SparsePattern } from '../core/sparse.js';
import { IntList } from '../graph/lists.js';
import { bind } from '../wasm/loops.js';
import { absorbingProduct } from './kernels.js';
import type { LiftedFunctions } from './lifted.js';
import { RowCombinations } from './row-combinations.js';
import { TotalGradients } from './total-gradients.js';

/** The gradient and the Jacobian in x. */
export class FirstDerivatives {
  readonly pattern: SparsePattern;
  private readonly jacobian: Float64Array;
  private readonly applyChainRule: (() => void) | undefined;
  /** The intermediates that the objective depends on, latest first. */
  private readonly underObjective: Int32Array;
  /** The objective's derivative in each column. */
  private readonly adjoints: Float64Array;
  private readonly gradient: Float64Array;
  private readonly sweepBound: () => void;
  private version = 0;

  constructor(private readonly lifted: LiftedFunctions) {
    const { n, intermediates, functions } = lifted;
    const { start, column, value } = lifted.jacobian;
    const [from, to] = [start[intermediates], start[functions - 1]];
    this.underObjective = lifted.space.adopt(intermediatesUnderObjective(lifted));
    this.adjoints = lifted.space.reals(n + intermediates);
    this.gradient = this.adjoints.subarray(0, n);
    this.sweepBound = bind(lifted.space, () => this.sweepObjective());
    if (intermediates === 0 || column.subarray(from, to).every((j) => j < n)) {
      const starts = start.subarray(intermediates, functions);
      this.pattern = { start: from > 0 ? starts.map((k) => k - from) : starts, column: column.subarray(from, to) };
      this.jacobian = value.subarray(from, to);
      return;
    }
    const rows = new RowCombinations(n, 'The Jacobian has too many entries to store.', lifted.space);
    const gradients = new TotalGradients(lifted, (f) => f >= intermediates && f < functions - 1, rows);
    const scaled = lifted.space.reals(value.length);
    const firstRow = rows.rowCount - (functions - 1 - intermediates);
    rows.allocate();
    this.pattern = rows.builder.pattern(firstRow);
    this.jacobian = rows.value.subarray(rows.builder.start.data[firstRow]);
    const scale = bind(lifted.space, () => gradients.scalePartials(scaled, lifted.branches));
    const combine = bind(lifted.space, () => rows.evaluate(scaled, lifted.branches));
    this.applyChainRule = () => (scale(), combine());
  }

  evaluate(x: Float64Array, gradient: Float64Array, jacobian: Float64Array): void {
    this.lifted.differentiate(x);
    if (this.version !== this.lifted.partialsVersion) {
      this.version = this.lifted.partialsVersion;
      this.applyChainRule?.();
      this.sweepBound();
    }
    jacobian.set(this.jacobian);
    gradient.set(this.gradient);
  }

  /** The gradient is dense, so one reverse sweep gives it with no plan. @compiled if resident(this.adjoints) */
  private sweepObjective(): void {
    const { lifted, adjoints, underObjective } = this;
    adjoints.fill(0);
    this.sweep(lifted.functions - 1, 1);
    for (let k = 0; k < underObjective.length; k++)
      this.sweep(underObjective[k], adjoints[lifted.n + underObjective[k]]);
  }

  private sweep(f: number, adjoint: number): void {
    const { adjoints } = this;
    const { branches, jacobian } = this.lifted;
    const { start, column, value } = jacobian;
    for (let k = start[f], end = start[f + 1]; k < end; k++) {
      adjoints[column[k]] += branches ? absorbingProduct(adjoint, value[k]) : adjoint * value[k];
    }
  }
}

function intermediatesUnderObjective({ n, intermediates, functions, jacobian }: LiftedFunctions): Int32Array {
  if (intermediates === 0) return new Int32Array(0);
  const { start, column } = jacobian;
  const reached = new Uint8Array(functions).fill(1, functions - 1);
  const found = new IntList();
  for (let f = functions - 1; f >= 0; f--) {
    if (reached[f] === 0) continue;
    if (f < functions - 1) found.push(f);
    for (let k = start[f + 1] - 1; k >= start[f] && column[k] >= n; k--) reached[column[k] - n] = 1;
  }
  return found.view();
}
