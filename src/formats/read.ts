import { KarushError } from '../core/errors.js';
import { Code } from '../core/status.js';
import type { Reading } from '../options/reading.js';
import { asChosen, requireObjective } from './choices.js';
import { readLp } from './lp/read.js';
import { readMps } from './mps/read.js';
import { readNl, type NlFile } from './nl/read.js';
import { scalesObjectiveNegatively } from './nl/suffixes.js';
import type { StatedModel } from './quadratic-model.js';
import { withoutMark } from './text.js';

export interface ModelFile {
  readonly model: StatedModel;
  /** The rest of the file, if it is an .nl file. */
  readonly nl?: NlFile;
  /** Which of the file's objectives the model has, from 0. */
  readonly objective?: number;
}

/** Reads an .nl, MPS or LP file that is not compressed. Its name tells the format or, failing that, its first word. */
export function readModelFile(
  bytes: Uint8Array,
  fileName: string,
  warn?: (text: string) => void,
  reading: Reading = {},
): ModelFile {
  const format = /\.(nl|lp|mps|qps)(\.gz)?$/i.exec(fileName)?.[1].toLowerCase() ?? formatOf(bytes, fileName);
  const { objno } = reading;
  const objective = Math.max(1, objno ?? 1) - 1;
  if (format === 'lp') {
    requireObjective(fileName, objective, 1);
    return { model: asChosen(readLp(bytes, fileName, warn), reading) };
  }
  if (format !== 'nl') return { model: asChosen(readMps(bytes, fileName, warn, objno), reading), objective };
  const nl = readNl(bytes, fileName, objective);
  requireObjective(fileName, objective, nl.objectives);
  if (nl.objectives > 1 && objno === undefined) {
    warn?.(`${fileName} has ${nl.objectives} objectives, and only the first is used. The option objno picks another.`);
  }
  if (scalesObjectiveNegatively(nl.suffixes, objective)) {
    const effect = 'Its sign reverses the sense only in a single solve under nlp_scaling_method=user-scaling';
    warn?.(`The objective has a negative scaling_factor. ${effect}.`);
  }
  return { model: asChosen(nl.model, reading), nl, objective };
}

function formatOf(bytes: Uint8Array, fileName: string): string {
  const opening = new TextDecoder().decode(withoutMark(bytes, fileName).subarray(0, 65536));
  const first = opening.replace(/^[*\\].*/gm, '').trimStart();
  if (/^[gbzh][\d\s]/.test(first)) return 'nl';
  if (/^(name|rows|objsense?|objname)\s/i.test(first)) return 'mps';
  if (/^(min|max)/i.test(first)) return 'lp';
  throw new KarushError(Code.ModelError, `${fileName}, line 1: this is not an .nl, MPS or LP file.`);
}
