// Which points and which places of a curve a plot needs, to look as it would with all of them.
import { randomAt } from '../core/random.js';
import { clamp } from '../core/vector.js';
import { indicesWhere } from '../diagnose/select.js';
import { extentOf, placeOn, valueAt, type Axis } from '../report/axis.js';
import type { Prediction } from './definition.js';

/** Of more points than this, about so many are drawn. */
const SAMPLE_SIZE = 8000;
/** A point that is left out shares a cell of this grid over the plot with one that is drawn. */
const CELLS = { across: 60, up: 40 };

/**
 * A random sample, which shows the scatter as it is, and then a point in each cell that the sample left empty, so that
 * no outlier or narrow peak is hidden. The arguments are places on the axes: one list across, and one for each plot.
 */
export function rowsToDraw(across: Float64Array, heights: readonly Float64Array[]): number[] {
  const size = across.length;
  const isDrawn = across.map((_, i) => Number(randomAt(0, i + 1) * size < SAMPLE_SIZE));
  const columnOf = binsOf(across, CELLS.across);
  for (const up of heights) {
    const rowOf = binsOf(up, CELLS.up);
    const cellOf = (i: number): number => columnOf(i) * CELLS.up + rowOf(i);
    const taken = new Set(indicesWhere(size, (i) => isDrawn[i] === 1).map(cellOf));
    for (let i = 0; i < size; i++) {
      if (taken.has(cellOf(i))) continue;
      taken.add(cellOf(i));
      isDrawn[i] = 1;
    }
  }
  return indicesWhere(size, (i) => isDrawn[i] === 1).sort((a, b) => across[a] - across[b]);
}

function binsOf(values: Float64Array, count: number): (index: number) => number {
  const [least, most] = extentOf(values);
  return (i) => Math.min(count - 1, Math.floor((count * (values[i] - least)) / (most - least || 1)));
}

const EVEN_STEPS = 400;
/** A chord may deviate from the curve by this share of the data's range, which is under a pixel. */
const FLATNESS = 2e-3;
/** Limits on the refinement, which would never end at a jump, a pole or a fast oscillation. */
const MOST = { rounds: 10, places: 50_000 };
/** Where a chord is tested: at two irrational shares, which a periodic curve cannot both meet by chance. */
const PROBES = [1 / Math.PI, Math.LN2];

interface Sample extends Prediction {
  readonly x: number;
}

/** Samples the curve at the data and at even steps, and then adaptively wherever it has curvature. `data.x` ascends. */
export function traceCurve(
  predict: (places: number[]) => Prediction[],
  data: { x: number[]; y: number[] },
  { across, up }: Record<'across' | 'up', Axis>,
): Sample[] {
  const sampled = (places: number[]): Sample[] => predict(places).map((each, k) => ({ ...each, x: places[k] }));
  const between = (from: number, to: number, share: number): number =>
    valueAt(across, (1 - share) * placeOn(across, from) + share * placeOn(across, to));
  const isDefined = ({ value }: Sample): boolean => Number.isFinite(value);
  const inOrder = (a: Sample, b: Sample): number => a.x - b.x;
  /** A function may be defined at whole numbers only, or at nothing but the data. */
  const tried = (places: number[]): Sample[] => {
    try {
      const found = sampled(places);
      return 2 * found.filter(isDefined).length > found.length ? found : [];
    } catch {
      return [];
    }
  };

  const atData = sampled([...new Set(data.x)]);
  const ends = [data.x[0], data.x[data.x.length - 1]] as const;
  const even = tried(Array.from({ length: EVEN_STEPS - 1 }, (_, k) => between(...ends, (k + 1) / EVEN_STEPS)));
  if (even.length === 0) return atData;

  // What is far outside the plot need not be followed.
  const [least, most] = extentOf(data.y.map((y) => placeOn(up, y)));
  const span = most - least || Math.abs(most) || 1;
  const height = ({ value }: Sample): number => clamp(placeOn(up, value), least - 2 * span, most + 2 * span);
  const samples = [...atData, ...even].sort(inOrder);
  let chords = chordsOf(samples);
  for (let round = 0; round < MOST.rounds && samples.length + PROBES.length * chords.length <= MOST.places; round++) {
    const probes = tried(chords.flatMap(([from, to]) => PROBES.map((share) => between(from.x, to.x, share))));
    chords = chords.flatMap(([from, to], k) => {
      const own = probes.slice(k * PROBES.length, (k + 1) * PROBES.length);
      const strays = (probe: Sample, p: number): boolean =>
        Math.abs(height(probe) - (1 - PROBES[p]) * height(from) - PROBES[p] * height(to)) > FLATNESS * span;
      if (!own.some(strays)) return [];
      samples.push(...own);
      return chordsOf([from, ...own, to]);
    });
  }
  return samples.sort(inOrder);
}

function chordsOf(samples: readonly Sample[]): [Sample, Sample][] {
  return samples.slice(1).map((to, k) => [samples[k], to]);
}
