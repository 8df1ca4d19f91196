export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  // Node 20's atob takes milliseconds.
  if (typeof Buffer === 'function') return Buffer.from(text, 'base64');
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}
