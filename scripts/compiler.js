// The loop compiler's way into scripts and bundlers. It is TypeScript, which Node 20 cannot import as it is.
import { readdirSync, readFileSync, renameSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

export async function importCompiler(name) {
  const file = resolve(`node_modules/.cache/karush/${name}.mjs`);
  // Test runs and builds may do this at the same time.
  const outfile = `${file}.${process.pid}`;
  await build({ entryPoints: [`compiler/${name}.ts`], outfile, bundle: true, format: 'esm', packages: 'external' });
  renameSync(outfile, file);
  return import(pathToFileURL(file).href);
}

const { addGuards, hasTags } = await importCompiler('guards');
const SOURCE = /[\\/]src[\\/].*\.ts$/;
const guarded = new Map();

export function taggedFiles() {
  const files = readdirSync('src', { recursive: true }).map((name) => `src/${name}`);
  return files.filter((file) => /(?<!generated)\.ts$/.test(file) && hasTags(readFileSync(file, 'utf8'))).sort();
}

/** The text of src/wasm/loops.generated.ts. */
export function moduleOf({ loopsHex, loopPlans }) {
  return `export const loopsHex: string = '${loopsHex}';
export const loopPlans: Record<string, string> = ${JSON.stringify(loopPlans, null, 1)};
export const loopImports: object = { Math };\n`;
}

/** Adds the guards of compiled loops. A bundle without them is correct, but runs every loop as JavaScript. */
export const esbuildGuards = {
  name: 'guards',
  setup({ onLoad }) {
    onLoad({ filter: SOURCE }, ({ path }) => {
      const text = readFileSync(path, 'utf8');
      if (!hasTags(text)) return undefined;
      if (!guarded.has(text)) guarded.set(text, addGuards(text, path));
      return { contents: guarded.get(text), loader: 'ts' };
    });
  },
};

export const viteGuards = () => ({
  name: 'guards',
  enforce: 'pre',
  transform: (text, path) => (SOURCE.test(path) && hasTags(text) ? { code: addGuards(text, path), map: null } : null),
});

/** Puts loops that check every index in place of the built ones. See tests/wasm/checked.ts. */
export const viteCheckedLoops = () => ({
  name: 'checked-loops',
  async load(path) {
    if (!path.endsWith('/loops.generated.ts')) return null;
    const { compileLoops } = await importCompiler('module');
    const loops = compileLoops(taggedFiles(), { checksIndices: true });
    return `${moduleOf(loops)}export const sites = ${JSON.stringify(loops.sites)};\n`;
  },
});
