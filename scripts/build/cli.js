// Builds the command: dist/karush.cjs starts dist/cli.cjs from the bytecode in dist/cli.cache.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { writeDescriptions } from './cli/descriptions.js';

// CommonJS starts faster than an ES module.
const common = { bundle: true, platform: 'node', format: 'cjs', target: 'node20', logLevel: 'warning' };

/** The report's script and styles are large, and few runs need them. */
const reportApart = {
  name: 'report-apart',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/report\/html\.js$/ }, () => ({ path: './cli-report.cjs', external: true })),
};

/** One function, in which what is imported on demand is not run, or even compiled, until then. */
async function commandSource() {
  const { outputFiles } = await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    write: false,
    packages: 'external',
    plugins: [reportApart],
    minifyWhitespace: true,
    lineLimit: 120,
    supported: { 'dynamic-import': false },
    // The same clock, without the milliseconds that it takes to load `performance`.
    define: { 'import.meta': '__host', 'performance.now': '__host.now' },
  });
  const source = `(function (module, require, __host) {'use strict';\n${outputFiles[0].text}})`;
  return source.replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The bytecode is taken after a solve, so that it has every function that a solve calls. */
async function saveBytecode() {
  const { outputFiles } = await build({ ...common, entryPoints: ['scripts/build/cli/warm-up.js'], write: false });
  execFileSync(process.execPath, ['-'], { input: outputFiles[0].text, stdio: ['pipe', 'ignore', 'inherit'] });
}

for (const step of ['kernels', 'loops', 'report', 'workers']) await import(`./${step}.js`);
writeDescriptions();
rmSync('dist/cli.cache', { force: true });
await build({ ...common, entryPoints: ['src/cli/bin.ts'], outfile: 'dist/karush.cjs' });
await build({ ...common, entryPoints: ['src/cli/cramped/preload.ts'], outfile: 'dist/cramped.cjs' });
await build({ ...common, entryPoints: ['src/report/html.ts'], outfile: 'dist/cli-report.cjs' });
writeFileSync('dist/cli.cjs', await commandSource());
await saveBytecode();
