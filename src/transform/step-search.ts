// A difference step for each variable that balances truncation against noise. The quotients at h and at 3h differ by
// a few times the noise at the right h (Shi, Xuan, Oztoprak and Nocedal 2021).
import { clamp } from '../core/vector.js';
import type { Quotients } from './quotients.js';
import { usualShare } from './stencil.js';

const WIDER = 3;
/** The gap between the two quotients, times h, over the noise: the range that is accepted, and what is aimed at. */
const RATIO = { least: 2, best: 8, most: 40 };
const MOST_TRIES = 8;
/** No step is lengthened once it gives this share of the digits that the rule can give at best. */
const ENOUGH = 0.03;
/** A change below this many times the noise says little of how much longer the step should be. */
const FAINT = 100;
/** Shares of a variable's size: the longest step, and the shortest that rounding leaves some digits of. */
const LONGEST = 0.1;
const SHORTEST = 100 * Number.EPSILON;
/** A step longer than its variable is too long if it lifts the function by this many times its terms. */
const SWOLLEN = 1e3;
/** Noise is the function's own, and not rounding, from this many times the rounding of its terms. */
const NOISY = 1e3;

/** What one trial shows of one variable's step. */
interface Finding {
  /** Infinity where a function is undefined, or swollen. */
  readonly ratio: number;
  /** The change over the noise, in the function that is in most need of a longer step; Infinity if none is. */
  readonly signal: number;
}

export class StepSearch {
  /** The rounding error of each function, from its value and the terms that its derivatives imply. */
  readonly rounding: Float64Array;
  private readonly quotientsAt: Float64Array;
  private readonly chordGaps: Float64Array;
  private readonly gaps: Float64Array;

  constructor(
    private readonly quotients: Quotients,
    private readonly noise: Float64Array,
  ) {
    const entries = quotients.pattern.column.length;
    [this.quotientsAt, this.chordGaps, this.gaps] = [0, 0, 0].map(() => new Float64Array(entries));
    this.rounding = new Float64Array(noise.length);
  }

  isNoisy(i: number): boolean {
    return this.noise[i] > NOISY * this.rounding[i];
  }

  /** Improves the steps that are not 0. One for which no trial was satisfactory stays as it is. */
  improve(x: Float64Array, steps: Float64Array): void {
    const { problem, options } = this.quotients;
    const order = options.central ? 3 : 2;
    const trial = steps.slice();
    const tooShort = new Float64Array(steps.length);
    const tooLong = new Float64Array(steps.length).fill(Infinity);
    for (let tries = 0; tries < MOST_TRIES && trial.some((step) => step > 0); tries++) {
      if (!this.compare(x, trial)) return;
      this.measureRounding(x);
      for (let j = 0; j < trial.length; j++) {
        const step = trial[j];
        if (step === 0) continue;
        const { ratio, signal } = this.findingFor(j, x[j], step);
        const range = problem.upper[j] - problem.lower[j] || Infinity;
        const longest = Math.min(LONGEST * Math.max(1, Math.abs(x[j])), range / (4 * WIDER));
        let next = step;
        if (ratio > RATIO.most) {
          tooLong[j] = step;
          next = Math.max(SHORTEST * Math.abs(x[j]), step * clamp((RATIO.best / ratio) ** (1 / order), 1e-3, 0.5));
        } else if (signal > 0) steps[j] = tooShort[j] = step;
        else tooShort[j] = step;
        if (ratio < RATIO.least && signal < Infinity) next = Math.min(longest, step * (signal < FAINT ? 100 : 10));
        if (next !== step && tooShort[j] > 0 && tooLong[j] < Infinity) next = Math.sqrt(tooShort[j] * tooLong[j]);
        trial[j] = next < step / 1.5 || next > step * 1.5 ? next : 0;
      }
    }
  }

  private compare(x: Float64Array, steps: Float64Array): boolean {
    const { quotients, quotientsAt, chordGaps, gaps } = this;
    const wider = steps.map((step) => WIDER * step);
    return (
      quotients.sweep(
        x,
        steps,
        (entry, quotient, chordGap) => void ((quotientsAt[entry] = quotient), (chordGaps[entry] = chordGap)),
      ) && quotients.sweep(x, wider, (entry, quotient) => void (gaps[entry] = Math.abs(quotient - quotientsAt[entry])))
    );
  }

  private measureRounding(x: Float64Array): void {
    const { start, column } = this.quotients.pattern;
    for (let i = 0; i < this.rounding.length; i++) {
      let terms = Math.abs(this.quotients.base.all[i]);
      for (let k = start[i]; k < start[i + 1]; k++) {
        const term = Math.abs(this.quotientsAt[k] * x[column[k]]);
        // A quotient that the wider one contradicts says nothing of the terms.
        if (this.gaps[k] <= Math.abs(this.quotientsAt[k])) terms += term;
      }
      this.rounding[i] = Number.EPSILON * terms;
    }
  }

  /** Noisy functions decide alone, if there are any. A step must suit the objective, and the row that feels it most. */
  private findingFor(j: number, x: number, step: number): Finding {
    const { problem, columns, options } = this.quotients;
    const entries = columns.items.subarray(columns.start[j], columns.start[j + 1]);
    const noisy = entries.reduce((count, entry) => count + Number(this.isNoisy(columns.row[entry])), 0);
    const isAnyNoisy = noisy > (options.areRowsAlike ? entries.length / 2 : 0);
    const share = usualShare(options);
    const enough = (ENOUGH * share) / Number.EPSILON;
    let [squares, felt, objective, rows] = [0, 0, 0, 0];
    for (const entry of entries) {
      const i = columns.row[entry];
      const steepest = Math.abs(this.quotientsAt[entry]) + this.chordGaps[entry];
      if (!Number.isFinite(steepest + this.gaps[entry])) {
        if (Number.isFinite(this.quotients.base.all[i])) return { ratio: Infinity, signal: 0 };
        continue;
      }
      if ((isAnyNoisy && !this.isNoisy(i)) || steepest + this.gaps[entry] === 0) continue;
      const swell = (Number.EPSILON * this.chordGaps[entry] * step) / this.rounding[i];
      if (swell > SWOLLEN && step > LONGEST * Math.abs(x) && x !== 0 && !isAnyNoisy)
        return { ratio: Infinity, signal: 0 };
      const level = Math.max(this.noise[i], this.rounding[i] + Number.EPSILON * steepest * (Math.abs(x) + step));
      squares += ((this.gaps[entry] * step) / level) ** 2;
      felt++;
      let signal = (steepest * step) / level;
      // Near a minimum the derivative vanishes, and what counts is how well the curvature fixes the variable.
      const curvature = (this.chordGaps[entry] * step) / level;
      if (signal >= enough || (curvature > FAINT && curvature * Math.abs(x) >= enough * step)) signal = Infinity;
      if (i === problem.m) objective = signal;
      else rows = Math.max(rows, signal);
    }
    return { ratio: Math.sqrt(squares / felt) || 0, signal: Math.min(objective || rows, rows || objective) };
  }
}
