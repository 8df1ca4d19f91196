import { allFinite } from '../../core/vector.js';
import { RowBlocks } from '../../linalg/qr/blocks.js';
import { reflect } from '../../linalg/qr/householder.js';
import { COLUMN_ROUNDING } from '../../linalg/qr/sparse-qr.js';
import type { Block } from './field.js';
import type { Misfit } from './misfit.js';

/** A smaller entry is taken for 0. Its products would be subnormal, and many times as slow. */
const LEAST_ENTRY = 1e-140;

/** The least-squares model ‖J·d + r‖²/2 of the misfit at x, with weighted rows. Its size does not grow with theirs. */
export class Linearization {
  readonly x: Float64Array;
  /** [J r], with each group of more rows than columns reduced to a triangle by reflections. */
  readonly matrix: RowBlocks;
  readonly gradient: Float64Array;
  readonly columnNorms: Float64Array;
  /** By how much each column may be wrong. */
  readonly tolerances: Float64Array;
  /** The norms of r and of its noise as each parameter feels them: the rows count by the squares of their entries. */
  readonly ownResiduals: Float64Array;
  readonly ownNoise: Float64Array;
  cost = NaN;
  residualNorm = 0;
  /** The norm of the errors in r: from rounding, and from that or the function's own noise. */
  rounding = 0;
  noise = 0;
  /** What each of those does to the cost. */
  costRounding = 0;
  costNoise = 0;
  /** The largest residual, as a multiple of its own noise. */
  loudest = 0;
  private readonly rowCounts: Float64Array;
  private readonly rowNoise: Float64Array;

  constructor(
    readonly misfit: Misfit,
    private readonly field = misfit.field,
  ) {
    const { n, start, columns } = field.layout;
    [this.x, this.gradient, this.columnNorms, this.tolerances, this.ownResiduals, this.ownNoise, this.rowCounts] =
      Array.from({ length: 7 }, () => new Float64Array(n));
    this.rowNoise = new Float64Array(misfit.roots.length);
    const heights = start.slice(1).map((end, g) => {
      for (let k = columns.start[g]; k < columns.start[g + 1]; k++) this.rowCounts[columns.column[k]] += end - start[g];
      return Math.min(end - start[g], columns.start[g + 1] - columns.start[g]);
    });
    this.matrix = new RowBlocks(n, columns, heights);
  }

  /** False if a value or a derivative is undefined there. */
  moveTo(x: Float64Array): boolean {
    const { columnNorms, ownResiduals, ownNoise, field, misfit } = this;
    this.x.set(x);
    for (const sums of [this.matrix.values, this.gradient, columnNorms, ownResiduals, ownNoise]) sums.fill(0);
    this.cost = this.residualNorm = this.rounding = this.noise = this.costRounding = this.costNoise = this.loudest = 0;
    misfit.monitor.counts.gradientEvaluations++;
    field.sweep(this.x, (block) => {
      this.cost += misfit.weigh(block);
      this.addRows(block);
      this.addColumns(block);
      this.reduce(block);
    });
    this.residualNorm = Math.sqrt(this.residualNorm);
    this.rounding = Math.sqrt(this.rounding);
    this.noise = Math.sqrt(this.noise);
    const summing = Number.EPSILON * Math.sqrt(misfit.size) * this.cost;
    this.costRounding += summing;
    this.costNoise += summing;
    for (let j = 0; j < x.length; j++) {
      const squares = columnNorms[j] || Infinity;
      ownResiduals[j] = Math.sqrt((ownResiduals[j] / squares) * this.rowCounts[j]);
      ownNoise[j] = Math.sqrt((ownNoise[j] / squares) * this.rowCounts[j]);
      const norm = (columnNorms[j] = Math.sqrt(columnNorms[j]));
      this.tolerances[j] = Math.max(COLUMN_ROUNDING * norm, field.differences?.errorOf(j, norm, ownNoise[j]) ?? 0);
    }
    return Number.isFinite(this.cost + this.noise) && allFinite(columnNorms);
  }

  /** A value's rounding error is that of its terms, which its derivatives show. */
  private addRows({ group, count, rows, values, entries }: Block): void {
    const { rowNoise, x } = this;
    const { roots, residuals } = this.misfit;
    const { start, column } = this.matrix.columns;
    const measured = this.field.differences?.noise;
    for (let i = 0; i < count; i++) rowNoise[i] = Math.abs(values[i]);
    for (let k = start[group], at = 0; k < start[group + 1]; k++, at += count) {
      const size = x[column[k]];
      for (let i = 0; i < count; i++) rowNoise[i] += Math.abs(entries[at + i] * size);
    }
    let { residualNorm, rounding, noise, costRounding, costNoise, loudest } = this;
    for (let i = 0; i < count; i++) {
      const residual = Math.abs(residuals[i]);
      const least = roots[i] && Number.EPSILON * (roots[i] * rowNoise[i] + residual);
      const error = (rowNoise[i] = measured && roots[i] ? Math.max(least, roots[i] * measured[rows[i]]) : least);
      residualNorm += residual * residual;
      rounding += least * least;
      noise += error * error;
      costRounding += (residual + least) * least;
      costNoise += (residual + error) * error;
      if (residual > loudest * error) loudest = residual / error;
    }
    this.residualNorm = residualNorm;
    this.rounding = rounding;
    this.noise = noise;
    this.costRounding = costRounding;
    this.costNoise = costNoise;
    this.loudest = loudest;
  }

  /** Weighs the entries, and appends the residuals as a column. */
  private addColumns({ group, count, entries }: Block): void {
    const { rowNoise } = this;
    const { roots, residuals } = this.misfit;
    const { start, column } = this.matrix.columns;
    let at = 0;
    for (let k = start[group]; k < start[group + 1]; k++, at += count) {
      let squares = 0;
      let partial = 0;
      let felt = 0;
      let noise = 0;
      for (let i = 0; i < count; i++) {
        const weighted = roots[i] * entries[at + i];
        const entry = (entries[at + i] = roots[i] === 0 || Math.abs(weighted) < LEAST_ENTRY ? 0 : weighted);
        const force = entry * residuals[i];
        const doubt = entry * rowNoise[i];
        squares += entry * entry;
        partial += force;
        felt += force * force;
        noise += doubt * doubt;
      }
      this.columnNorms[column[k]] += squares;
      this.gradient[column[k]] += partial;
      this.ownResiduals[column[k]] += felt;
      this.ownNoise[column[k]] += noise;
    }
    for (let i = 0; i < count; i++) entries[at + i] = residuals[i];
  }

  private reduce({ group, first, count, entries }: Block): void {
    const { values, offsets } = this.matrix;
    const { start } = this.field.layout;
    const width = this.matrix.widthOf(group);
    if (start[group + 1] - start[group] > width) {
      for (let j = 0; j < width; j++)
        reflect(values, offsets[group] + j * (width + 2), 1, entries, j * count, count, count, width - j);
      return;
    }
    for (let i = 0, at = offsets[group] + (first - start[group]) * (width + 1); i < count; i++) {
      for (let k = 0; k <= width; k++) values[at++] = entries[k * count + i];
    }
  }
}
