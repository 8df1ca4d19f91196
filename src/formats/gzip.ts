import { KarushError } from '../core/errors.js';
import { errnoOf } from '../core/file-error.js';
import { Code } from '../core/status.js';
import { isMpsOrLp } from './file-names.js';
import { LIMITS } from './limits.js';

/** The part of Node's zlib that is needed. It loads much sooner than the web's streams. */
export interface Zlib {
  gunzipSync(bytes: Uint8Array, options: { maxOutputLength: number; chunkSize: number }): Uint8Array;
}

/** Up to this size the content is unpacked on trust. Anything larger is measured first, without keeping it. */
const TRUSTED_BYTES = 2 ** 26;
/** Gzip packs by at most 1032 to 1, so a piece of this size unpacks to 16 MB at most. */
const PIECE_BYTES = 2 ** 14;

/** The content of a gzip file. A small file can hold gigabytes, and is then refused without taking that memory. */
export async function gunzip(bytes: Uint8Array, fileName: string, zlib?: () => Promise<Zlib>): Promise<Uint8Array> {
  const refusal = (cause: string): KarushError => new KarushError(Code.ModelError, `${fileName}: ${cause}.`);
  const damaged = (): never => {
    throw refusal('the gzip data is cut off or damaged');
  };
  try {
    if (zlib) return (await zlib()).gunzipSync(bytes, { maxOutputLength: TRUSTED_BYTES, chunkSize: 2 ** 20 });
  } catch (error) {
    if (errnoOf(error) !== 'ERR_BUFFER_TOO_LARGE') damaged();
  }
  const limit = isMpsOrLp(fileName) ? LIMITS.textBytes : LIMITS.fileBytes;
  const size = await unpack(bytes, limit).catch(damaged);
  if (size > limit) throw refusal(`it decompresses to more than the limit of ${limit} bytes`);
  const content = new Uint8Array(size);
  await unpack(bytes, limit, content);
  return content;
}

/** Counts the content's bytes until they pass the limit, and copies them to `content` if that is given. */
async function unpack(bytes: Uint8Array, limit: number, content?: Uint8Array): Promise<number> {
  const { readable, writable } = new DecompressionStream('gzip');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  let size = 0;
  const feed = async (): Promise<void> => {
    for (let at = 0; at < bytes.length && size <= limit; at += PIECE_BYTES) {
      await writer.write(bytes.slice(at, at + PIECE_BYTES));
    }
    await writer.close();
  };
  // The reader hears of any failure too.
  feed().catch(() => undefined);
  for (let piece; size <= limit && !(piece = await reader.read()).done; size += piece.value.length) {
    content?.set(piece.value, size);
  }
  await reader.cancel();
  return size;
}
