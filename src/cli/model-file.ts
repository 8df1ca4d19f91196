import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../core/file-error.js';
import { isMpsOrLp } from '../formats/file-names.js';
import { LIMITS } from '../formats/limits.js';
import type { ModelFile } from '../formats/read.js';
import { readStoredModel, stubOf } from '../formats/stored-model.js';
import type { Reading } from '../options/reading.js';
import { printWarning } from './output.js';

export function loadModel(path: string, reading: Reading, warn = printWarning): Promise<ModelFile> {
  const bytes = readBytes(path);
  const [col, row] = nameFilesOf(path).map((name) => (existsSync(name) ? readBytes(name) : undefined));
  return readStoredModel({ path, bytes, col, row, reading }, warn, () => import('node:zlib'));
}

/** The files that reading this model may depend on. */
export function inputsOf(path: string): string[] {
  return [path, ...nameFilesOf(path)];
}

/** Only an .nl file takes its names from others. */
function nameFilesOf(path: string): string[] {
  return isMpsOrLp(path) ? [] : [`${stubOf(path)}.col`, `${stubOf(path)}.row`];
}

export function readBytes(path: string): Uint8Array {
  try {
    if (statSync(path).size > LIMITS.fileBytes) throw new Error(`it is over the limit of ${LIMITS.fileBytes} bytes`);
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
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
