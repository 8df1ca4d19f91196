import { printable } from './printable.js';
import { Code } from './status.js';

/** Bad input or an exhausted resource. The message names the cause and the place, and is fit to show as it is. */
export class KarushError extends Error {
  override readonly name = 'KarushError';

  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(printable(message));
  }
}

/** V8's words when a WebAssembly memory cannot be made, however little it is to hold. */
const NO_ADDRESS_SPACE = /Cannot allocate Wasm memory|WebAssembly\.Memory\(\): could not allocate/i;

/** For an error from making a WebAssembly instance: its cause and cure, if it is a lack of address space. */
export function addressSpaceError(error: unknown): KarushError | undefined {
  if (!NO_ADDRESS_SPACE.test(String(error))) return undefined;
  return new KarushError(
    Code.OutOfMemory,
    'There is no address space for a WebAssembly memory, for which Node reserves 10 GiB. If "ulimit -v" is set, lift it, or start Node (20.15 or later) with --disable-wasm-trap-handler.',
  );
}

/** Whatever was thrown, as one plain message. */
export function asKarushError(error: unknown): KarushError {
  const known = addressSpaceError(error) ?? error;
  if (known instanceof KarushError) return known;
  const text = error instanceof Error ? error.message : String(error);
  if (/allocation failed|out of memory|could not allocate|memory\.grow/i.test(text)) {
    return new KarushError(Code.OutOfMemory, `Out of memory (${text}).`);
  }
  return new KarushError(Code.InternalError, `Internal error: ${text}.`);
}
