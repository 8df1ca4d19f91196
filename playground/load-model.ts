import { readNames } from '../src/formats/name-files.js';
import { readModelFile } from '../src/formats/read.js';
import * as karush from '../src/index.js';
import type { AlgebraicModel } from '../src/graph/algebraic-model.js';
import { isJavaScript, type Source } from './messages.js';

export async function loadModel(source: Source, warn: (text: string) => void): Promise<AlgebraicModel> {
  const { fileName, content, nameFiles } = source;
  if (isJavaScript(source)) return runModule(typeof content === 'string' ? content : new TextDecoder().decode(content));
  const bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const { model, nl } = readModelFile(bytes, fileName, warn);
  if (!nl) return model;
  const { col, row } = nameFiles ?? {};
  const variables = col && readNames(col, { fileName: 'The .col file', warn }, model.lower.length, 0);
  const rows = row && readNames(row, { fileName: 'The .row file', warn }, model.rowLower.length, nl.objectives);
  return { ...model, names: { variables, rows } };
}

/** The line of the user's module that an error came from. */
export function lineOf(error: Error): number | undefined {
  const match = /blob:.*:(\d+):\d+/.exec(error.stack ?? '');
  return match ? Number(match[1]) : undefined;
}

function moduleUrl(text: string): string {
  return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
}

// A worker has no import map, so "karush" is replaced by a module that hands over this worker's copy of the library.
Object.assign(globalThis, { karush });
const libraryUrl = moduleUrl(`export const { ${Object.keys(karush).join()} } = globalThis.karush;`);

/** The text runs as the ES module that it is, so it can be pasted into a project unchanged. */
async function runModule(text: string): Promise<AlgebraicModel> {
  const url = moduleUrl(text.replace(/(\bfrom\s*)(['"])karush\2/g, `$1'${libraryUrl}'`));
  try {
    const { default: model } = await import(/* @vite-ignore */ url);
    if (model instanceof karush.Model) return model.draft.snapshot();
    throw new Error('The text must end with "export default model", where model is a Model.');
  } finally {
    URL.revokeObjectURL(url);
  }
}
