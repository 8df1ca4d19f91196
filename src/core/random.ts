/** The k-th number in [0, 1) from a seed, counting from 1: a Weyl sequence put through an integer hash. */
export function randomAt(seed: number, k: number): number {
  const state = (seed + Math.imul(k, 0x9e3779b9)) | 0;
  const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  const bits = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** A generator of those numbers. */
export function createRandom(seed: number): () => number {
  let count = 0;
  return () => randomAt(seed | 0, (count = (count + 1) | 0));
}
