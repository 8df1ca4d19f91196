import { modelError } from '../core/checks.js';
import type { Reading } from '../options/reading.js';
import { loadLoops } from '../wasm/loops.js';
import { gunzip, type Zlib } from './gzip.js';
import { readNames } from './name-files.js';
import { LONG_TEXT } from './nl/read.js';
import { readModelFile, type ModelFile } from './read.js';
import { isGzip } from './text.js';

/** A model file as it lies on disk, with the .col and .row files beside it. */
export interface StoredModel {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly col?: Uint8Array;
  readonly row?: Uint8Array;
  /** Absent when nothing is chosen. */
  readonly reading?: Reading;
}

/** The path without the extension of a model file. */
export function stubOf(path: string): string {
  return path.replace(/(\.(nl|mps|qps|lp))?(\.gz)?$/i, '');
}

/** A model in any format, plain or gzipped. An .nl file takes its names from the .col and .row files. */
export async function readStoredModel(
  { path, bytes, col, row, reading }: StoredModel,
  warn?: (text: string) => void,
  zlib?: () => Promise<Zlib>,
): Promise<ModelFile> {
  const content = isGzip(bytes) ? await gunzip(bytes, path, zlib) : bytes;
  if (isGzip(content)) throw modelError(`${path}: the file is gzipped twice.`);
  if (content.length >= LONG_TEXT) await loadLoops();
  const file = readModelFile(content, path, warn, reading);
  const { model, nl } = file;
  if (!nl) return file;
  const variables = col && readNames(col, { fileName: `${stubOf(path)}.col`, warn }, model.lower.length, 0);
  const rows = row && readNames(row, { fileName: `${stubOf(path)}.row`, warn }, model.rowLower.length, nl.objectives);
  return { ...file, model: { ...model, names: { variables, rows } } };
}
