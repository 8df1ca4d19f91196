import { KarushError } from '../../src/core/errors.js';
import type { AlgebraicModel } from '../../src/graph/algebraic-model.js';
import { evaluate } from '../support/kkt.js';

/** max 3.25x + 2y − z + 10 − x² + xy − y², with a range, an equation, a quadratic row and an integer. */
export const MPS = `* A small plan
NAME          PLAN
OBJSENSE
    MAX
ROWS
 N  profit
 L  labour
 E  blend
 L  disc
COLUMNS
    x         profit            3.25   labour             1.0
    x         blend              1.5
    y         profit             2.0   labour             2.0
    MARKER    'MARKER'                 'INTORG'
    z         profit            -1.0   blend             -1.0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       profit           -10.0   labour             8.0
    RHS       disc                25
RANGES
    RNG       labour             7.5
BOUNDS
 UP BND       x                  4.0
 MI BND       y
 UP BND       z                  9.0
QUADOBJ
    x         x                 -2.0
    x         y                  1.0
    y         y                 -2.0
QCMATRIX   disc
    x         x                  1.0
    y         y                  1.0
ENDATA
`;

/** The same model. Its optimum is 13.5, at (2, 2, 3). */
export const LP = `\\ A small plan
Maximize
 profit: 3.25 x + 2 y - z + 10
   + [ -2 x^2 + 2 x * y - 2 y ^ 2 ] / 2
Subject To
 labour: 0.5 <= x + 2 y <= 8
 blend: 1.5 x - z = 0
 disc: [ x^2 + y^2 ] <= 25
Bounds
 x <= 4
 y free
 0 <= z <= 9
Generals
 z
End
`;

/** All that a model means, with its functions sampled at one irregular point. */
export function meaning(model: AlgebraicModel) {
  const x = Float64Array.from(model.lower, (_, j) => 0.25 + 1.5 * j);
  const { lower, upper, integer, rowLower, rowUpper, maximize, names } = model;
  return { lower, upper, integer, rowLower, rowUpper, maximize, names, values: evaluate(model, x) };
}

/** The message of the KarushError that `action` throws. */
export function refusal(action: () => unknown): string {
  try {
    action();
  } catch (error) {
    if (error instanceof KarushError) return error.message;
    throw error;
  }
  throw new Error('The input was accepted.');
}
