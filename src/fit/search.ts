// Other starts, for a fit that has ended badly. Each parameter that is not linear is drawn as a place among the data, a
// length or a rate on their scale, or a multiple of its own start. The linear ones follow by projection.
import { createRandom } from '../core/random.js';
import { clamp } from '../core/vector.js';
import type { Misfit } from '../nlp/least-squares/misfit.js';
import type { Terrain } from '../transform/plateau.js';
import type { Place, Unknowns } from './unknowns.js';

/** The draws behind each start, for each name: at least, at most, and as many as take this many values of the curve. */
const DRAWS = { least: 4, most: 24, values: 3e5 };
/** The powers of ten that a draw spans: of the data's range, of its reciprocal, and of the start. */
const POWERS = { length: [-2.5, 0.5], rate: [-1, 2.5], near: [-2, 2], far: [-9, 9] };
const NEGATIVE_SHARE = 0.2;
/** The residuals of at most so many rows are looked at for a trend. */
const MOST_ROWS = 2000;
/** A fit is poor if it explains less than this share of the variance, or if neighbouring residuals correlate by more. */
const POOR = { explained: 0.5, correlation: 0.25 };

export class Search {
  private readonly random = createRandom(1);
  private readonly draws: number;

  /** `inputs` are the columns that the curve is a function of. */
  constructor(
    private readonly terrain: Terrain,
    private readonly names: readonly Place[],
    private readonly unknowns: Unknowns,
    private readonly inputs: readonly Float64Array[],
    size: number,
  ) {
    this.draws = clamp(Math.min(DRAWS.most * Math.min(names.length, 6), DRAWS.values / size), DRAWS.least, Infinity);
  }

  /** The best of some points at which every name is drawn afresh. */
  fresh(): Float64Array {
    let best = { x: this.unknowns.start, cost: Infinity };
    for (let k = 0; k < this.draws; k++) {
      const x = this.unknowns.start.slice();
      for (const name of this.names) this.draw(name, x);
      const cost = this.terrain.value(x);
      if (cost < best.cost) best = { x, cost };
    }
    return best.x;
  }

  /** Draws one name at a time, and keeps what is better than `cost`. */
  improved(x: Float64Array, cost = this.terrain.value(x)): Float64Array {
    for (let k = 0; k < this.draws; k++) {
      const trial = x.slice();
      this.draw(this.names[k % this.names.length], trial);
      const found = this.terrain.value(trial);
      if (found < cost || Number.isNaN(cost)) [x, cost] = [trial, found];
    }
    return x;
  }

  /** All of a name's sets get the same value. */
  private draw({ at, length = 1 }: Place, x: Float64Array): void {
    const { random, inputs } = this;
    const { lower, upper } = this.terrain;
    const pick = <T>(list: ArrayLike<T>): T => list[Math.floor(random() * list.length)];
    const scaled = (size: number, [least, most]: number[]): number =>
      (random() < NEGATIVE_SHARE ? -size : size) * 10 ** (least + (most - least) * random());
    const own = this.unknowns.start[at] || 1;
    const kinds = [() => scaled(own, POWERS.near), () => scaled(own, random() < 0.5 ? POWERS.near : POWERS.far)];
    if (inputs.length > 0) {
      const cells = pick(inputs);
      const [some, range] = [pick(cells), 2 * Math.abs(pick(cells) - pick(cells)) || 1];
      kinds.push(
        () => some + range * 0.01 * (random() - 0.5),
        () => scaled(range, POWERS.length),
        () => scaled(1 / range, POWERS.rate),
      );
    }
    let value = pick(kinds)();
    if (value < lower[at] || value > upper[at]) {
      const width = upper[at] - lower[at];
      if (width < Infinity) value = lower[at] + width * random();
      else value = value < lower[at] ? lower[at] + Math.abs(value) : upper[at] - Math.abs(value);
    }
    x.fill(value, at, at + length);
  }
}

/** Whether the curve at x misses the data so plainly that a better minimum is likely. `input` puts the rows in order. */
export function isPoor(misfit: Misfit, x: Float64Array, input: Float64Array): boolean {
  const { observed, values, factors, size } = misfit;
  misfit.evaluate(x);
  const count = Math.min(size, MOST_ROWS);
  const rows = Array.from({ length: count }, (_, k) => Math.floor((k * size) / count))
    .filter((i) => factors?.[i] !== 0)
    .sort((a, b) => input[a] - input[b]);
  const mean = rows.reduce((sum, i) => sum + observed[i], 0) / rows.length;
  let [spread, squares, products, last] = [0, 0, 0, 0];
  for (const i of rows) {
    const factor = factors?.[i] ?? 1;
    const residual = factor * (values[i] - observed[i]);
    spread += (factor * (observed[i] - mean)) ** 2;
    squares += residual * residual;
    products += residual * last;
    last = residual;
  }
  return squares > (1 - POOR.explained) * spread || products > POOR.correlation * squares;
}

/** Gives each name the sign of its start again where the cost stays below `most`, as for a width that is squared. */
export function withUsualSigns(
  x: Float64Array,
  start: Float64Array,
  names: readonly Place[],
  terrain: Terrain,
  most: number,
): Float64Array {
  const { lower, upper, value } = terrain;
  for (const { at, length = 1 } of names) {
    const isTurned = (j: number): boolean => j >= at && j < at + length && x[j] * start[j] < 0;
    if (!x.some((_, j) => isTurned(j))) continue;
    const turned = x.map((each, j) => (isTurned(j) ? clamp(-each, lower[j], upper[j]) : each));
    if (value(turned) <= most) x = turned;
  }
  return x;
}
