// Radau IIA collocation, one step at a time, with the step's length chosen by its defect (Hairer and Wanner 1996, §IV.8).
// Derivatives in coefficients are those of the steps themselves (Bock 1981), and so cost no further integration.
import { basisAt, radau, type Scheme } from '../modelling/collocation.js';
import { DenseLu } from './dense-lu.js';
import { combined } from './sampler.js';
import type { Template } from './template.js';

/** A high degree takes few steps, but the matrix of a step grows with it and the states. */
const DEGREE = { few: 5, many: 3, states: 20 };
/** That matrix is stored whole. */
export const MOST_STATES = 1000;
/** The error within a step is at most about this share of the step's length times the defect at its beginning. */
const DEFECT_SHARE = 0.06;
const STEP = { safety: 0.8, least: 0.1, most: 4 };
/** Newton's method ends at an update of this share of the allowed error. */
const NEWTON = { iterations: 8, done: 0.01 };
/**
 * A state's error is relative to its size, but at least to this share of its own peak, and of the others' or 1. The
 * least size is below that of anything physical, and spares following the tail of a pulse through underflow.
 */
const FLOOR = { own: 1e-4, others: 1e-6, size: 1e-40 };
/** The rounding errors that a rate may have. */
const RATE_ROUNDING = 8 * Number.EPSILON;
/** Steps as short as the time's digits allow get across a jump of the rates. So many in a row show a singularity. */
const MOST_FORCED = 10;

/** The rates at a time and these states. The template's inputs begin with the states and then the coefficients. */
type RatesAt = (time: number, states: Float64Array) => Template;

/** Fills `values` from the polynomials through the nodes. */
export function interpolate(
  points: readonly number[],
  nodes: readonly Float64Array[],
  share: number,
  values: Float64Array,
): Float64Array {
  values.fill(0);
  basisAt(points, share).forEach((weight, j) => {
    for (let i = 0; i < values.length; i++) values[i] += weight * nodes[j][i];
  });
  return values;
}

interface Demands {
  /** How many inputs derivatives are wanted in. */
  readonly coefficients: number;
  readonly tolerance: number;
  readonly mostSteps: number;
  /** The defect is looked at this often, so that a long step misses no pulse. */
  readonly spacing: number;
}

export class Integrator {
  readonly scheme: Scheme;
  /** The states and then, for each coefficient, their derivatives in it. */
  readonly present: Float64Array;
  time = 0;
  /** Of the steps so far: their ends, and `present` at each one's beginning and points. */
  readonly ends = [0];
  readonly nodes: Float64Array[][] = [];
  readonly degree: number;
  private readonly lu: DenseLu;
  private readonly vector: Float64Array;
  private readonly peaks: Float64Array;
  private readonly allowed: Float64Array;
  private readonly noise: Float64Array;
  private length = Infinity;

  constructor(
    private readonly ratesAt: RatesAt,
    private readonly n: number,
    private readonly demands: Demands,
  ) {
    this.degree = n <= DEGREE.states ? DEGREE.few : DEGREE.many;
    this.scheme = radau(this.degree);
    this.present = new Float64Array(n * (1 + demands.coefficients));
    this.lu = new DenseLu(n * this.degree);
    [this.vector, this.peaks, this.allowed, this.noise] = [this.lu.order, n, n, n].map(
      (size) => new Float64Array(size),
    );
  }

  /** Returns why it has stopped short, if it has. */
  advanceTo(end: number): string | undefined {
    const { present, degree } = this;
    const { coefficients, mostSteps } = this.demands;
    const span = end - this.time;
    for (let [forced, isSmooth] = [0, false]; this.time < end;) {
      if (this.nodes.length >= mostSteps) return `it takes more than ${mostSteps} steps`;
      const shortest = RATE_ROUNDING * Math.max(this.time, Number.EPSILON * span);
      const left = end - this.time;
      const h = left < 1.1 * Math.max(this.length, shortest) ? left : Math.max(this.length, shortest);
      const nodes = this.predicted(h, isSmooth);
      const error = this.collocate(nodes, h) ? this.errorOf(nodes, h) : NaN;
      const factor = error >= 0 ? STEP.safety * error ** (-1 / (degree + 1)) : 2 * STEP.least;
      const isShortest = h <= 1.1 * shortest;
      isSmooth = error <= 1;
      this.length = Math.max(
        isSmooth && h === left ? this.length : 0,
        h * Math.min(STEP.most, Math.max(STEP.least, factor)),
      );
      if (!isSmooth && !isShortest) continue;
      forced = isShortest ? forced + 1 : 0;
      if (Number.isNaN(error) || forced > MOST_FORCED) return 'the rates are undefined there, or grow without limit';
      if (coefficients > 0) this.differentiate(nodes, h);
      present.set(nodes[degree]);
      for (let i = 0; i < this.n; i++) this.peaks[i] = Math.max(this.peaks[i], Math.abs(present[i]));
      this.ends.push((this.time = h === left ? end : this.time + h));
      this.nodes.push(nodes);
    }
    return undefined;
  }

  /** The last step's polynomial, carried on. */
  private predicted(h: number, isSmooth: boolean): Float64Array[] {
    const { points } = this.scheme;
    const last = this.nodes.at(-1)!;
    return points.map((share) => {
      const node = this.present.slice();
      if (!isSmooth || share === 0) return node;
      interpolate(points, last, 1 + (share * h) / (this.time - this.ends.at(-2)!), node.subarray(0, this.n));
      return node;
    });
  }

  /** A state's points are neighbours in the matrix, which keeps the band of a chain of states. */
  private factorize(
    nodes: Float64Array[],
    h: number,
    inCoefficient?: (c: number, row: number, slope: number) => void,
  ): void {
    const { n, degree, lu, noise } = this;
    const { entries, order } = lu;
    entries.fill(0);
    for (let j = 0; j < degree; j++) {
      const { start, column, value } = this.ratesOf(nodes, h, j + 1).jacobian();
      for (let i = 0; i < n; i++) {
        const row = i * degree + j;
        let [terms, own] = [0, 0];
        for (let l = 0; l < degree; l++) entries[row * order + i * degree + l] = this.scheme.slopes[j][l + 1];
        for (let k = start[i]; k < start[i + 1]; k++) {
          // A root has no slope at 0, where a state may begin.
          const slope = Number.isFinite(value[k]) ? h * value[k] : 0;
          if (column[k] >= n) inCoefficient?.(column[k] - n, row, slope);
          else {
            entries[row * order + column[k] * degree + j] -= slope;
            terms += Math.abs(slope * nodes[j + 1][column[k]]);
            if (column[k] === i) own = Math.abs(slope);
          }
        }
        noise[i] = (RATE_ROUNDING * terms) / (1 + own);
      }
    }
    lu.factorize();
  }

  private ratesOf(nodes: Float64Array[], h: number, j: number): Template {
    return this.ratesAt(this.time + this.scheme.points[j] * h, nodes[j]);
  }

  /** A state's slope at point j, times the step's length. Differences keep the digits of a state with a large offset. */
  private riseOf(nodes: Float64Array[], i: number, j: number): number {
    const weights = this.scheme.slopes[j];
    let rise = 0;
    for (let l = 1; l <= this.degree; l++) rise += weights[l] * (nodes[l][i] - nodes[0][i]);
    return rise;
  }

  /** Newton's method, with the Jacobians at the prediction. */
  private collocate(nodes: Float64Array[], h: number): boolean {
    const { n, degree, vector } = this;
    this.factorize(nodes, h);
    for (let [iteration, last] = [0, Infinity]; iteration < NEWTON.iterations; iteration++) {
      for (let j = 0; j < degree; j++) {
        const rates = this.ratesOf(nodes, h, j + 1).values();
        for (let i = 0; i < n; i++) vector[i * degree + j] = h * rates[i] - this.riseOf(nodes, i, j);
      }
      this.lu.solve(vector);
      for (let i = 0; i < n; i++) for (let j = 0; j < degree; j++) nodes[j + 1][i] += vector[i * degree + j];
      this.allow(nodes);
      const size = this.sizeOfVector();
      if (size <= NEWTON.done || (size <= 1 && size >= last / 2)) return true;
      // A state that begins at 0 has no size of its own before the second update.
      if (!(size < (iteration < 2 ? Infinity : 2 * last))) return false;
      last = size;
    }
    return false;
  }

  private allow(nodes: Float64Array[]): void {
    const { n, allowed, peaks } = this;
    let largest = 0;
    for (let i = 0; i < n; i++) {
      allowed[i] = FLOOR.own * peaks[i];
      for (const node of nodes) allowed[i] = Math.max(allowed[i], Math.abs(node[i]));
      largest = Math.max(largest, allowed[i]);
    }
    const least = Math.max(FLOOR.size, FLOOR.others * Math.min(1, largest));
    for (let i = 0; i < n; i++) allowed[i] = this.demands.tolerance * Math.max(allowed[i], least) + this.noise[i];
  }

  private sizeOfVector(): number {
    const { vector, allowed, degree } = this;
    let size = 0;
    for (let k = 0; k < vector.length; k++)
      if (vector[k] !== 0) size = Math.max(size, Math.abs(vector[k]) / allowed[(k / degree) | 0]);
    return size;
  }

  /** As a share of what is allowed. The defect of smooth rates is largest at the beginning. The step's own matrix damps that of fast modes. */
  private errorOf(nodes: Float64Array[], h: number): number {
    const { n, degree, vector, allowed } = this;
    const { points } = this.scheme;
    const inner = points.slice(1);
    const rises = Array.from(allowed, (_, i) => inner.map((_, j) => this.riseOf(nodes, i, j)));
    const looks = Math.max(1, Math.ceil(h / this.demands.spacing));
    const [states, defects] = [new Float64Array(n), new Float64Array(n)];
    for (let [look, worst] = [0, -1]; look < looks; look++) {
      const share = look / looks;
      const rates = this.ratesAt(this.time + share * h, interpolate(points, nodes, share, states)).values();
      const weights = basisAt(inner, share);
      let size = 0;
      for (let i = 0; i < n; i++) {
        defects[i] = DEFECT_SHARE * (h * rates[i] - combined(weights, rises[i]));
        if (defects[i] !== 0) size = Math.max(size, Math.abs(defects[i]) / allowed[i]);
      }
      // Within a step, the polynomial may just leave the domain of a root.
      if (look > 0 && !(size > worst)) continue;
      worst = size;
      for (let i = 0; i < n; i++) vector.fill(defects[i], i * degree, (i + 1) * degree);
    }
    this.lu.solve(vector);
    return this.sizeOfVector();
  }

  private differentiate(nodes: Float64Array[], h: number): void {
    const { n, degree } = this;
    const { coefficients } = this.demands;
    const { order } = this.lu;
    const sides = new Float64Array(order * coefficients);
    this.factorize(nodes, h, (c, row, slope) => c < coefficients && (sides[c * order + row] = slope));
    for (let c = 0; c < coefficients; c++) {
      const [side, at] = [sides.subarray(c * order, (c + 1) * order), n * (c + 1)];
      for (let i = 0; i < n; i++)
        for (let j = 0; j < degree; j++) side[i * degree + j] -= this.scheme.slopes[j][0] * nodes[0][at + i];
      this.lu.solve(side);
      for (let i = 0; i < n; i++) for (let j = 0; j < degree; j++) nodes[j + 1][at + i] = side[i * degree + j];
    }
  }
}
