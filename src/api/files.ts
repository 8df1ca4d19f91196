import { KarushError } from '../core/errors.js';
import { printable } from '../core/printable.js';
import { Code } from '../core/status.js';
import { writeNl as write, type WrittenNl } from '../formats/nl/write.js';
import { checkFields, describe, modelError } from '../core/checks.js';
import type { AlgebraicModel } from '../graph/algebraic-model.js';
import { importModel } from '../modelling/import-model.js';
import { GivenOptions } from '../options/given.js';
import type { Reading } from '../options/reading.js';
import { Model } from './model.js';

/** The contents of a file. */
export type FileData = Uint8Array | ArrayBuffer | string;

export interface ReadOptions extends Reading {
  /** Names the file in messages, and its extension tells the format. Without one, the contents tell it. */
  fileName?: string;
  /** The names of an .nl file's variables: its .col file. */
  col?: FileData;
  /** The names of an .nl file's constraints: its .row file. */
  row?: FileData;
  /** Takes each warning, in place of `console.log`. */
  logger?: (line: string) => void;
}

/** Reads the contents of an .nl, MPS or LP file, plain or gzipped. The model can be changed like any other. */
export async function readModel(data: FileData, options: ReadOptions = {}): Promise<Model> {
  checkFields(options, 'The options of readModel', ['fileName', 'col', 'row', 'logger', 'objno', 'relax']);
  const { fileName = 'model', col, row, objno, relax, logger = (line) => console.log(line) } = options;
  const bytes = bytesOf(data, 'The model');
  const { readStoredModel } = await import('../formats/stored-model.js');
  const warnings: string[] = [];
  const file = await readStoredModel(
    {
      path: fileName,
      bytes,
      col: col === undefined ? col : bytesOf(col, 'col'),
      row: row === undefined ? row : bytesOf(row, 'row'),
      reading: new GivenOptions().addAll({ objno, relax }).reading,
    },
    (text) => (warnings.push(text), logger(`Warning: ${printable(text)}`)),
  );
  const model = new Model();
  importModel(model, file.model);
  model.draft.fileWarnings = warnings;
  return model;
}

/** The model as the text of an .nl file, for any solver that speaks AMPL. Parameters become their present values. */
export function writeNl(model: Model): WrittenNl {
  return write(snapshotOf(model, 'writeNl'));
}

/** A linear or quadratic model as the text of an LP file. Parameters become their present values. */
export async function writeLp(model: Model): Promise<string> {
  const snapshot = snapshotOf(model, 'writeLp');
  return (await import('../formats/lp/write.js')).writeLp(snapshot);
}

/** A linear or quadratic model as the text of a free MPS file. Parameters become their present values. */
export async function writeMps(model: Model): Promise<string> {
  const snapshot = snapshotOf(model, 'writeMps');
  return (await import('../formats/mps/write.js')).writeMps(snapshot);
}

function snapshotOf(model: Model, writer: string): AlgebraicModel {
  if (model instanceof Model) return model.draft.snapshot();
  throw modelError(`${writer} takes a Model. Callbacks cannot be written to a file.`);
}

function bytesOf(data: FileData, subject: string): Uint8Array {
  if (typeof data === 'string') return new TextEncoder().encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  throw new KarushError(Code.FileError, `${subject} must be a file's bytes or text, not ${describe(data)}.`);
}
