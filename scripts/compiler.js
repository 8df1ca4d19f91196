// The loop compiler's way into scripts and bundlers. It is TypeScript, which Node 20 cannot import as it is.
import { readFileSync, renameSync } from 'node:fs';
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
