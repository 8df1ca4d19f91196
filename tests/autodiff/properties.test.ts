import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compile } from '../../src/autodiff/compile.js';
import { distance, firstOrder, plainValues, randomModel, secondOrder } from './support.js';

const models = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 60 }));
const RUNS = { seed: 1, numRuns: Number(process.env.KARUSH_PROPERTY_RUNS ?? 300) };

/** The error of `claimed` as the derivative of `field` in variable j. The shorter step is for a point near a kink. */
function slopeError(field: (x: Float64Array) => number[], x: Float64Array, j: number, claimed: number[]) {
  const errors = [1e-5, 1e-7].map((step) => {
    const [ahead, behind] = [step, -step].map((h) => field(x.with(j, x[j] + h)));
    return distance(
      claimed,
      ahead.map((value, i) => (value - behind[i]) / (2 * step)),
    );
  });
  return Math.min(...errors);
}

test('values and derivatives of random expressions agree with the graph and with differences', () => {
  const property = fc.property(models, ([seed, size]) => {
    const model = randomModel(seed, size, 'all');
    const problem = compile(model);
    const x = model.start;
    const weights = Array.from({ length: problem.m + 1 }, (_, i) => Math.cos(i + seed));
    const lagrangianGradient = (at: Float64Array) => {
      const { gradients } = firstOrder(problem, at);
      return Array.from(x, (_, j) => gradients.reduce((sum, row, i) => sum + weights[i] * row[j], 0));
    };
    // The Hessian comes first, since the functions may be called in any order.
    const { hessian, products } = secondOrder(problem, x, weights[problem.m], weights.slice(0, -1));
    const { values, gradients } = firstOrder(problem, x);
    expect(distance(values, plainValues(model, x))).toBeLessThan(1e-11);
    expect(distance(products, hessian)).toBeLessThan(1e-10);
    for (let j = 0; j < problem.n; j++) {
      const column = gradients.map((row) => row[j]);
      expect(slopeError((at) => plainValues(model, at), x, j, column)).toBeLessThan(1e-6);
      expect(slopeError(lagrangianGradient, x, j, hessian[j])).toBeLessThan(1e-5);
    }
  });
  fc.assert(property, RUNS);
});

test('refreshed parameters give what a fresh compilation gives, bit for bit', () => {
  const property = fc.property(models, ([seed, size]) => {
    const model = randomModel(seed, size, 'all');
    const problem = compile(model);
    const lambda = new Array(problem.m).fill(0.5);
    const everything = (of) => [firstOrder(of, model.start), secondOrder(of, model.start, 1, lambda)];
    everything(problem);
    model.parameters[0] += 1;
    problem.refreshParameters();
    expect(everything(problem)).toEqual(everything(compile(model)));
  });
  fc.assert(property, { ...RUNS, numRuns: 60 });
});
