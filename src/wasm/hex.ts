/** WebAssembly is inlined as hexadecimal, which keeps its repeats aligned and so compresses better than base 64. */
export function fromHex(text: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === 'function') return Buffer.from(text, 'hex');
  return Uint8Array.from({ length: text.length / 2 }, (_, k) => parseInt(text.slice(2 * k, 2 * k + 2), 16));
}
