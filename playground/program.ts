// A program runs as the ES module that it is, less its types, so it can be pasted into a project unchanged.
import { parse, type Program } from 'acorn';
import { transform } from 'sucrase';
import { placedAt, syntaxMistake } from './mistakes.js';
import { library } from './watched-library.js';

export interface Export {
  readonly value: unknown;
  readonly line?: number;
}

function moduleUrl(text: string): string {
  return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
}

// A worker has no import map, so "karush" is replaced by a module that hands over this worker's copy of the library.
Object.assign(globalThis, { karush: library });
const libraryUrl = moduleUrl(`export const { ${Object.keys(library).join()} } = globalThis.karush;`);
// A mistake deep inside a formula is more than V8's ten frames from the program's line.
Error.stackTraceLimit = Infinity;

/** Returns the two exports that the playground reads. */
export async function runProgram(text: string): Promise<Record<'model' | 'sliders', Export>> {
  const { code, tree } = parsed(text);
  const fetchedAt = checkImports(tree);
  const url = moduleUrl(code.replace(/(\b(?:from|import)\s*\(?\s*)(['"])karush\2/g, `$1'${libraryUrl}'`));
  try {
    const exports = await import(/* @vite-ignore */ url);
    const lineWith = (pattern: RegExp): number | undefined =>
      tree.body.find(({ start, end }) => pattern.test(code.slice(start, end)))?.loc?.start.line;
    return {
      model: { value: exports.default, line: lineWith(/^export[^]*\bdefault\b/) },
      sliders: { value: exports.sliders, line: lineWith(/^export[^]*\bsliders\b/) },
    };
  } catch (error) {
    throw placedAt(fetchedAt, error);
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** A browser gives no line for what it refuses before a module runs, so the code is parsed here first. Lines are kept. */
function parsed(text: string): { code: string; tree: Program } {
  try {
    const { code } = transform(text, { transforms: ['typescript'], disableESTransforms: true });
    return { code, tree: parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true }) };
  } catch (error) {
    throw syntaxMistake(error as Error, text);
  }
}

/** Returns the line of the first import from the web, which only fetching it can check. */
function checkImports({ body }: Program): number | undefined {
  let fetchedAt: number | undefined;
  for (const node of body) {
    if (!('source' in node) || !node.source) continue;
    const [from, line] = [String(node.source.value), node.source.loc!.start.line];
    if (/^https?:/.test(from)) fetchedAt ??= line;
    else if (from !== 'karush') {
      throw placedAt(line, new Error(`The playground has no module '${from}'. Import from 'karush'.`));
    } else if (node.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) {
        if (specifier.type === 'ImportNamespaceSpecifier') continue;
        const imported = specifier.type === 'ImportSpecifier' && specifier.imported;
        const name = imported ? ('name' in imported ? imported.name : String(imported.value)) : 'default';
        if (!Object.hasOwn(library, name)) throw placedAt(specifier.loc!.start.line, new Error(noExport(name)));
      }
    }
  }
  return fetchedAt;
}

function noExport(name: string): string {
  if (name === 'default') return "'karush' has no default export. Name what you need: import { Model } from 'karush'.";
  const meant = Object.keys(library).find((known) => known.toLowerCase() === name.toLowerCase());
  return `'karush' has no export ${name}.${meant ? ` Did you mean ${meant}?` : ''}`;
}
