import { expect, test } from 'vitest';
import * as karush from '../../src/index.js';

test('the exports are these, and change only on purpose', () => {
  const names = `
    CallbackModel Controls KarushError Model minimize parseOptions readModel solveBatch writeLp writeMps writeNl
    fit leastSquares
    expr between complements eq ge ifElse le
    allOf anyOf atLeast atMost implies not
    add div dot max maximum min minimum mul neg pow sub sum
    abs exp log log10 logistic sqrt
    gaussian lorentzian pseudoVoigt voigt
    erf erfc expm1 hypot lgamma log1p logSumExp softplus
    matmul norm quadForm sparse sumSquares transpose
    cross keyed sumBy defineFunction interpolate piecewise simulate fitDynamics
    acos acosh asin asinh atan atan2 atanh cos cosh sin sinh tan tanh`;
  expect(Object.keys(karush).sort()).toEqual(names.trim().split(/\s+/).sort());
});
