import { describe, expect, test } from 'vitest';
import { powerCurve } from '../../src/analysis/curves.js';
import { encloseAffine, encloseProduct, encloseQuotient, narrowCurve, Span } from '../../src/analysis/enclosures.js';
import { createRandom } from '../../src/core/random.js';
import { lineBelow } from '../../src/global/envelopes.js';
import { CURVES, pick, randomInterval, samplesOf } from './support.js';

const span = (low: number, high: number) => new Span().set(low, high);
const holds = ({ low, high }: Span, value: number) => low <= value && value <= high;

describe.each(CURVES)('$key', (curve) => {
  test('narrowing keeps every point of the curve', () => {
    const random = createRandom(1);
    const faults = [];
    let narrowed = 0;
    for (let trial = 0; trial < 300; trial++) {
      const [low, high] = randomInterval(random);
      const samples = samplesOf(random, low, high).filter((t) => t >= curve.domain[0] && t <= curve.domain[1]);
      const end = curve.value(pick(random, samples));
      const [least, most] = trial % 3 || !Number.isFinite(end) ? randomInterval(random) : [end, end];
      const [t, w] = [span(low, high), span(least, most)];
      const isLeft = narrowCurve(curve, t, w);
      narrowed += Number(!isLeft || t.low > low || t.high < high);
      for (const at of samples) {
        const value = curve.value(at);
        if (!(Number.isFinite(value) && least <= value && value <= most)) continue;
        if (!(isLeft && holds(t, at) && holds(w, value))) faults.push({ low, high, least, most, at });
      }
    }
    expect(faults).toEqual([]);
    expect(narrowed).toBeGreaterThan(50);
  });

  test('its envelopes keep to their sides', () => {
    const random = createRandom(2);
    const faults = [];
    let lines = 0;
    for (let trial = 0; trial < 400; trial++) {
      const ends = randomInterval(random);
      const [low, high] = [Math.max(ends[0], curve.domain[0]), Math.min(ends[1], curve.domain[1]) || -0];
      if (!(low < high)) continue;
      const samples = samplesOf(random, low, high, 30);
      const sign = pick(random, [1, -1]);
      const line = lineBelow(curve, sign, low, high, pick(random, samples));
      if (!line) continue;
      lines++;
      for (const t of samples) {
        const [value, height] = [sign * curve.value(t), line.slope * t + line.intercept];
        const isAbove = value < height - 4 * Number.EPSILON * Math.abs(line.slope * t);
        if (Number.isFinite(value) && isAbove) faults.push({ low, high, sign, t, value, height });
      }
    }
    expect(faults).toEqual([]);
    expect(lines).toBeGreaterThan(20);
  });
});

test('the envelope of a cube leaves its lower end along a tangent', () => {
  // On [−1, 1] that tangent touches at 1/2.
  const { slope, intercept } = lineBelow(powerCurve(3), 1, -1, 1, 0)!;
  expect(slope).toBeCloseTo(0.75, 3);
  expect(intercept).toBeCloseTo(-0.25, 3);
});

test('products, quotients and affine maps hold their values', () => {
  const random = createRandom(3);
  const faults = [];
  for (let trial = 0; trial < 1000; trial++) {
    const [a, b, within] = [0, 1, 2].map(() => span(...randomInterval(random)));
    const [scale, shift] = [pick(random, [1, -1, 3, 0.1, -7.3]), pick(random, [0, 2, -0.7])];
    const product = encloseProduct(a, b, new Span());
    const quotient = encloseQuotient(a, b, within, new Span());
    const affine = encloseAffine(a.low, a.high, scale, shift, new Span());
    for (const p of samplesOf(random, a.low, a.high, 3)) {
      for (const q of samplesOf(random, b.low, b.high, 3)) {
        const isLost = q !== 0 && holds(within, p / q) && !holds(quotient, p / q);
        if (isLost || !holds(product, p * q) || !holds(affine, scale * p + shift)) faults.push({ a, b, p, q });
      }
    }
  }
  expect(faults).toEqual([]);
});

test('intervals round outward, and leave exact results as they are', () => {
  const product = encloseProduct(span(0.1, 0.1), span(3, 3), new Span());
  expect(product.low).toBeLessThan(0.1 * 3);
  expect(product.high).toBeGreaterThan(0.1 * 3);
  expect(encloseAffine(2, 5, 3, -6, new Span())).toEqual(span(0, 9));
});
