import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../core/file-error.js';
import { isMpsOrLp } from '../formats/file-names.js';
import { LIMITS } from '../formats/limits.js';
import { LONG_TEXT, roomForText, spaceForText } from '../formats/nl/read.js';
import type { ModelFile } from '../formats/read.js';
import { readStoredModel, stubOf } from '../formats/stored-model.js';
import type { Reading } from '../options/reading.js';
import { loadLoops } from '../wasm/loops.js';
import { Space } from '../wasm/space.js';
import { printWarning } from './output.js';

/** Whether compiled loops will read it. */
export function isLongNl(path: string): boolean {
  return /\.nl$/i.test(path) && existsSync(path) && statSync(path).size >= LONG_TEXT;
}

export async function loadModel(path: string, reading: Reading, warn = printWarning): Promise<ModelFile> {
  let scratch = Space.NONE;
  const allocate = (size: number): Uint8Array => roomForText(size, (scratch = spaceForText(size).scratch()));
  const isLong = isLongNl(path);
  if (isLong) await loadLoops();
  const bytes = readBytes(path, isLong ? allocate : undefined);
  const [col, row] = nameFilesOf(path).map((name) => (existsSync(name) ? readBytes(name) : undefined));
  const file = await readStoredModel({ path, bytes, col, row, reading }, warn, () => import('node:zlib'));
  scratch.release();
  return file;
}

/** The files that reading this model may depend on. */
export function inputsOf(path: string): string[] {
  return [path, ...nameFilesOf(path)];
}

/** Only an .nl file takes its names from others. */
function nameFilesOf(path: string): string[] {
  return isMpsOrLp(path) ? [] : [`${stubOf(path)}.col`, `${stubOf(path)}.row`];
}

export function readBytes(path: string, allocate?: (size: number) => Uint8Array): Uint8Array {
  try {
    const stats = statSync(path);
    if (stats.size > LIMITS.fileBytes) throw new Error(`it is over the limit of ${LIMITS.fileBytes} bytes`);
    return allocate ? readInto(path, allocate(stats.size)) : readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function readInto(path: string, bytes: Uint8Array): Uint8Array {
  const descriptor = openSync(path, 'r');
  try {
    let length = 0;
    for (
      let count;
      length < bytes.length && (count = readSync(descriptor, bytes, length, bytes.length - length, null));
    )
      length += count;
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

/** The model files in a folder, or else the path itself. */
export function modelsIn(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
  } catch {
    // Reading it will say what is wrong with it.
    return [path];
  }
  try {
    const names = readdirSync(path).filter((name) => /\.(nl|mps|qps|lp)(\.gz)?$/i.test(name));
    return names.sort().map((name) => join(path, name));
  } catch (error) {
    throw fileError('read', path, error);
  }
}
