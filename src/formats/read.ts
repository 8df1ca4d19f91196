import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { readLp } from './lp/read.js';
import { readMps } from './mps/read.js';
import { readNl, type NlFile } from './nl/read.js';
import { toUtf8 } from './text.js';

export interface ModelFile {
  readonly model: AlgebraicModel;
  /** The rest of the file, if it is an .nl file. */
  readonly nl?: NlFile;
}

/** Reads an .nl, MPS or LP file that is not compressed. Its name tells the format or, failing that, its first word. */
export function readModelFile(bytes: Uint8Array, fileName: string, warn?: (text: string) => void): ModelFile {
  const format = /\.(nl|lp|mps|qps)(\.gz)?$/i.exec(fileName)?.[1].toLowerCase() ?? formatOf(bytes, fileName);
  if (format !== 'nl') return { model: (format === 'lp' ? readLp : readMps)(bytes, fileName, warn) };
  const nl = readNl(bytes, fileName);
  if (nl.objectives > 1) warn?.(`${fileName} has ${nl.objectives} objectives, and only the first is used.`);
  return { model: nl.model, nl };
}

function formatOf(bytes: Uint8Array, fileName: string): string {
  const opening = new TextDecoder().decode(toUtf8(bytes).subarray(0, 65536));
  const first = opening.replace(/^[*\\].*/gm, '').trimStart();
  if (/^[gbzh][\d\s]/.test(first)) return 'nl';
  if (/^(name|rows|objsense)\s/i.test(first)) return 'mps';
  if (/^(min|max)/i.test(first)) return 'lp';
  throw new KarushError(Code.ModelError, `${fileName}, line 1: this is not an .nl, MPS or LP file.`);
}
