// Builds the command: dist/karush.cjs starts dist/cli.cjs, which may load dist/cli-rest.cjs, each from its .cache file.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';
import { esbuildGuards } from '../compiler.js';
import { joinChunks } from './cli/chunks.js';
import { writeDescriptions } from './cli/descriptions.js';
import { external } from '../packages.js';

// CommonJS starts faster than an ES module.
const common = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  logLevel: 'warning',
  plugins: [esbuildGuards],
};

/** Large modules that few runs need, and that share nothing with the rest, are files of their own. */
const APART = {
  report: 'src/report/html.ts',
  loops: 'src/wasm/loops.generated.ts',
  simplex: 'src/lp/simplex-kernel.generated.ts',
};

const apart = {
  name: 'apart',
  setup({ onResolve }) {
    for (const [name, file] of Object.entries(APART)) {
      const filter = new RegExp(`/${basename(file, '.ts')}\\.js$`);
      onResolve({ filter }, () => ({ path: `./cli-${name}.cjs`, external: true }));
    }
  },
};

async function minified(source) {
  const { code } = await transform(source, {
    minifyWhitespace: true,
    // Shorter names make the bytecode quicker to load, but a profile unreadable.
    minifyIdentifiers: !process.env.KARUSH_KERNEL_NAMES,
    lineLimit: 120,
  });
  return code.replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** What is imported on demand is not run, or even compiled, until then. A small solve does not read it at all. */
async function writeCommand() {
  const { outputFiles } = await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    format: 'esm',
    splitting: true,
    outdir: 'dist',
    write: false,
    external,
    plugins: [apart, esbuildGuards],
    // The same clock, without the milliseconds that it takes to load `performance`.
    define: { 'import.meta': '__host', 'performance.now': '__host.now' },
  });
  const { main, rest } = joinChunks(outputFiles, 'main.js');
  writeFileSync('dist/cli.cjs', await minified(main));
  writeFileSync('dist/cli-rest.cjs', await minified(rest));
}

/** The bytecode is taken after a solve, so that it has every function that a solve calls. */
async function saveBytecode() {
  const { outputFiles } = await build({ ...common, entryPoints: ['scripts/build/cli/warm-up.js'], write: false });
  execFileSync(process.execPath, ['-'], { input: outputFiles[0].text, stdio: ['pipe', 'ignore', 'inherit'] });
}

for (const step of ['kernels', 'loops', 'report', 'workers']) await import(`./${step}.js`);
writeDescriptions();
for (const name of ['cli', 'cli-rest']) rmSync(`dist/${name}.cache`, { force: true });
await build({ ...common, entryPoints: ['src/cli/bin.ts'], outfile: 'dist/karush.cjs' });
await build({ ...common, entryPoints: ['src/cli/cramped/preload.ts'], outfile: 'dist/cramped.cjs' });
for (const [name, file] of Object.entries(APART))
  await build({ ...common, entryPoints: [file], outfile: `dist/cli-${name}.cjs` });
await writeCommand();
await saveBytecode();
