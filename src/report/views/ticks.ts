import { placeOn, valueAt, type Axis } from '../axis.js';

type Range = readonly [from: number, to: number];

export function multiples(step: number, [from, to]: Range): number[] {
  const first = Math.ceil(from / step);
  const length = Math.floor(to / step) - first + 1;
  return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(15)));
}

/** The first of 1, 2, 5, 10, 20, … that is at least `rough`. */
function roundStep(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

/** Round values within a range of places on the axis: at most about `count`. */
export function ticksOf(axis: Axis, [from, to]: Range, count: number): number[] {
  const { logFrom, isWhole } = axis;
  const rough = (to - from) / count;
  if (!logFrom || to - from < 1) {
    const range = [valueAt(axis, from), valueAt(axis, to)] as const;
    return multiples(Math.max(roundStep((range[1] - range[0]) / count), isWhole ? 1 : 0), range);
  }
  // Multiples of a power of ten lie at least log 2 apart.
  const factors = rough <= Math.log10(2) ? [1, 2, 5] : rough <= Math.log10(3) ? [1, 3] : [1];
  const powers = multiples(Math.max(1, roundStep(rough)), [Math.floor(from), to]);
  const clearOfZero = placeOn(axis, 0) + (from <= placeOn(axis, 0) ? rough : 0);
  const values = powers
    .flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
    .filter((value) => value >= logFrom && placeOn(axis, value) >= clearOfZero);
  return [0, ...values].filter((value) => placeOn(axis, value) >= from && placeOn(axis, value) <= to);
}
