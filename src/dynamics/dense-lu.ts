/** Gaussian elimination with row pivoting. It skips zeros, so a banded matrix costs about the square of its order. */
export class DenseLu {
  /** By rows. The caller fills it, and `factorize` overwrites it. */
  readonly entries: Float64Array;
  private readonly pivots: Int32Array;

  constructor(readonly order: number) {
    this.entries = new Float64Array(order * order);
    this.pivots = new Int32Array(order);
  }

  /** A singular matrix gives solutions that are not finite. */
  factorize(): void {
    const { entries: a, order: n, pivots } = this;
    for (let k = 0; k < n; k++) {
      let pivot = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[pivot * n + k])) pivot = i;
      pivots[k] = pivot;
      let end = k;
      for (let j = k; j < n; j++) {
        const entry = a[pivot * n + j];
        a[pivot * n + j] = a[k * n + j];
        a[k * n + j] = entry;
        if (entry !== 0) end = j;
      }
      for (let i = k + 1; i < n; i++) {
        if (a[i * n + k] === 0) continue;
        const factor = (a[i * n + k] /= a[k * n + k]);
        for (let j = k + 1; j <= end; j++) a[i * n + j] -= factor * a[k * n + j];
      }
    }
  }

  /** In place. */
  solve(b: Float64Array): void {
    const { entries: a, order: n, pivots } = this;
    for (let k = 0; k < n; k++) {
      const value = b[pivots[k]];
      b[pivots[k]] = b[k];
      b[k] = value;
      if (value !== 0) for (let i = k + 1; i < n; i++) b[i] -= a[i * n + k] * value;
    }
    for (let k = n - 1; k >= 0; k--) {
      let sum = b[k];
      for (let j = k + 1; j < n; j++) sum -= a[k * n + j] * b[j];
      b[k] = sum / a[k * n + k];
    }
  }
}
