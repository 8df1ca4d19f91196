/**
 * Second-order cones ‖x[tail]‖ ≤ x[head], on variables that have no bounds and belong to no other cone. A cone is its own dual,
 * and holds y = −z, the negative of its variables' multipliers. Its part of the duality gap is yᵀx.
 */
export interface Cones {
  readonly head: Int32Array;
  /** Cone c has the tail from `start[c]` up to `start[c + 1]`. */
  readonly start: Int32Array;
  readonly tail: Int32Array;
  /**
   * Whether some were stated in squares. Their gradient vanishes at the tip, so a multiple of it is y only on the central path,
   * where the answer must then lie.
   */
  readonly hasSquares: boolean;
  /** 1 for each variable that is in one. */
  readonly isMember: Uint8Array;
}

export function tailDot({ start, tail }: Cones, c: number, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = start[c], end = start[c + 1]; k < end; k++) sum += a[tail[k]] * b[tail[k]];
  return sum;
}

export function tailNorm(cones: Cones, c: number, a: Float64Array): number {
  return Math.sqrt(tailDot(cones, c, a, a));
}

export function coneDot(cones: Cones, c: number, a: Float64Array, b: Float64Array): number {
  return a[cones.head[c]] * b[cones.head[c]] + tailDot(cones, c, a, b);
}

/** Writes the points of the cones that are nearest to sign·v, times that sign. `out` may be `v`. @compiled if long(v.length) */
export function projectOnCones(cones: Cones, v: Float64Array, sign: number, out: Float64Array): void {
  const { head, start, tail } = cones;
  for (let c = 0; c < head.length; c++) {
    const norm = tailNorm(cones, c, v);
    const height = sign * v[head[c]];
    const projected = norm <= height ? height : Math.max(0, (height + norm) / 2);
    const share = norm <= projected ? 1 : projected / norm;
    out[head[c]] = sign * projected;
    for (let k = start[c]; k < start[c + 1]; k++) out[tail[k]] = share * v[tail[k]];
  }
}
