// The Faddeeva function w(z) = exp(−z²)·erfc(−iz), whose real part is the Voigt profile.

/** The trapezoidal rule's error is exp(−(π/STEP)²), and its nodes end where exp(−t²) is as small. */
const STEP = 0.5;
const REACH = 6.25;
/** From this |z|² on, the continued fraction is the quicker. It needs `least` terms, and `more`/|z| more. */
const FAR = 49;
const TERMS = { least: 4, more: 70 };
const ROOT_PI = Math.sqrt(Math.PI);
/** Of the ratio between the weights of neighbouring nodes, from one node to the next. */
const SHRINK = Math.exp(-2 * STEP * STEP);

const PARTS = new Float64Array(6);

/** The real or imaginary part of w, or of a derivative of it, at z = x + iy. NaN for y < 0. */
export function faddeeva(x: number, y: number, order: number, isImaginary: boolean): number {
  faddeevaUpTo(x, y, order, PARTS, 0);
  return PARTS[2 * order + Number(isImaginary)];
}

/** Writes the real and imaginary parts of w, and then of each derivative up to this order, from `out[at]` on. */
export function faddeevaUpTo(x: number, y: number, order: number, out: Float64Array, at: number): void {
  const size = x * x + y * y;
  if (!(y >= 0) || size === Infinity) out.fill(y >= 0 ? 0 : NaN, at, at + 2 * order + 2);
  else if (size < FAR) byTrapezoids(x, y, order, out, at);
  else byFraction(x, y, order, out, at);
}

/** Laplace's fraction has rₖ = (k/2)/(z − rₖ₊₁). Then w = (i/√π)/(z − r₁), and w⁽ⁿ⁾ = −2rₙ·w⁽ⁿ⁻¹⁾ (Gautschi 1970). */
function byFraction(x: number, y: number, order: number, out: Float64Array, at: number): void {
  // A NaN must still reach each part.
  const terms = Math.floor(order + TERMS.least + (TERMS.more / Math.sqrt(x * x + y * y) || 0));
  for (let k = terms, a = 0, b = 0; k >= 0; k--) {
    const factor = (k / 2 || 1) / ((x - a) * (x - a) + (y - b) * (y - b));
    a = factor * (x - a);
    b = factor * (b - y);
    if (k > order) continue;
    out[at + 2 * k] = a;
    out[at + 2 * k + 1] = b;
  }
  for (let k = at, re = 0, im = 1 / ROOT_PI; k <= at + 2 * order; k += 2) {
    const next = re * out[k] - im * out[k + 1];
    im = -2 * (out[k + 1] = re * out[k + 1] + im * out[k]);
    re = -2 * (out[k] = next);
  }
  // On the real line the fraction is imaginary, and misses the Gaussian.
  if (y === 0) out[at] = Math.exp(-x * x);
}

/**
 * w = (i/π)∫exp(−t²)/(z − t) dt, on nodes that have x midway between two, plus the residue at the pole (Matta and
 * Reichel 1971). The real part is a sum of positive terms, and so keeps its digits in the wings.
 */
function byTrapezoids(x: number, y: number, order: number, out: Float64Array, at: number): void {
  let gap = STEP * (Math.floor((x + REACH) / STEP) + 0.5);
  const first = x - gap;
  let weight = (STEP / Math.PI) * Math.exp(-first * first);
  let ratio = Math.exp(-STEP * (2 * first + STEP));
  let re = 0;
  let im = 0;
  for (; gap > x - REACH; gap -= STEP) {
    const term = weight / (gap * gap + y * y);
    re += term * y;
    im += term * gap;
    weight *= ratio;
    ratio *= SHRINK;
  }
  if (y < Math.PI / STEP) {
    const residue = (2 * Math.exp(y * y - x * x)) / (1 + Math.exp((2 * Math.PI * y) / STEP));
    re += residue * Math.cos(2 * x * y);
    im -= residue * Math.sin(2 * x * y);
  }
  out[at] = re;
  out[at + 1] = im;
  // w⁽ⁿ⁺¹⁾ = −2(z·w⁽ⁿ⁾ + n·w⁽ⁿ⁻¹⁾), where the last term is −i/√π for n = 0.
  for (let n = 0, lastRe = 0, lastIm = -1 / ROOT_PI; n < order; n++) {
    const nextRe = -2 * (x * re - y * im + lastRe);
    const nextIm = -2 * (x * im + y * re + lastIm);
    lastRe = (n + 1) * re;
    lastIm = (n + 1) * im;
    out[at + 2 * n + 2] = re = nextRe;
    out[at + 2 * n + 3] = im = nextIm;
  }
}
