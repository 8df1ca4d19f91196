const ARRAYS = { Float64Array, Int32Array, Uint8Array };

/** JSON that keeps typed arrays, as `{ $array, base64 }`, and numbers that are not finite, as `{ $number }`. Node only. */
export function encode(data: unknown): string {
  return JSON.stringify(data, function (this: Record<string, unknown>, key, converted: unknown) {
    // A Buffer has already turned itself into something else.
    const value = this[key];
    if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
    const kind = Object.entries(ARRAYS).find(([, type]) => value instanceof type);
    if (!kind) return converted;
    const { buffer, byteOffset, byteLength } = value as Uint8Array;
    return { $array: kind[0], base64: Buffer.from(buffer, byteOffset, byteLength).toString('base64') };
  });
}

export function decode(text: string): unknown {
  return JSON.parse(text, (_, value) => {
    if (typeof value?.$number === 'string') return Number(value.$number);
    if (!Object.hasOwn(ARRAYS, value?.$array)) return value;
    const { buffer } = new Uint8Array(Buffer.from(value.base64, 'base64'));
    return new ARRAYS[value.$array as keyof typeof ARRAYS](buffer);
  });
}
