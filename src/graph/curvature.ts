/** What is proved of a function on its domain within the bounds. Affine is both bits, so test with `&`. */
export const Curvature = { Unknown: 0, Convex: 1, Concave: 2, Affine: 3 } as const;
export type Curvature = number;

/** The curvature of factor·f. */
export function scaled(curvature: Curvature, factor: number): Curvature {
  if (Number.isNaN(factor)) return Curvature.Unknown;
  return factor < 0 ? ((curvature & Curvature.Convex) << 1) | (curvature >> 1) : curvature;
}

export function convexIf(holds: boolean): Curvature {
  return holds ? Curvature.Convex : Curvature.Unknown;
}

export function concaveIf(holds: boolean): Curvature {
  return holds ? Curvature.Concave : Curvature.Unknown;
}
