import { transform } from 'sucrase';
import { Model, readModel } from '../src/index.js';
import { isProgram, type Source } from './messages.js';
import { library, solve } from './watched-library.js';

/** Solves a model file. Runs a program, and solves the model that it exports, if any. */
export async function runSource(source: Source, logger: (line: string) => void): Promise<void> {
  const { fileName, content, nameFiles } = source;
  const model = isProgram(source)
    ? await runModule(typeof content === 'string' ? content : new TextDecoder().decode(content))
    : await readModel(content, { fileName, ...nameFiles, logger });
  if (model instanceof Model) await solve(model);
}

/** The line of the user's module that an error came from. */
export function lineOf(error: Error & { loc?: { line: number } }): number | undefined {
  const match = /blob:.*:(\d+):\d+/.exec(error.stack ?? '');
  return match ? Number(match[1]) : error.loc?.line;
}

function moduleUrl(text: string): string {
  return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
}

// A worker has no import map, so "karush" is replaced by a module that hands over this worker's copy of the library.
Object.assign(globalThis, { karush: library });
const libraryUrl = moduleUrl(`export const { ${Object.keys(library).join()} } = globalThis.karush;`);

/** The text runs as the ES module that it is, less its types, so it can be pasted into a project unchanged. */
async function runModule(text: string): Promise<unknown> {
  const { code } = transform(text, { transforms: ['typescript'], disableESTransforms: true });
  const url = moduleUrl(code.replace(/(\bfrom\s*)(['"])karush\2/g, `$1'${libraryUrl}'`));
  try {
    return (await import(/* @vite-ignore */ url)).default;
  } finally {
    URL.revokeObjectURL(url);
  }
}
