// Builds the library: ES modules for Node, browsers and servers' bundles in dist/lib, and their declarations in dist/types.
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { esbuildGuards } from '../compiler.js';
import { writeDeclarations } from './library/declarations.js';
import { buildForServers, standIns } from './library/server.js';
import { CARRIED, external, licencesOf } from '../packages.js';

const ENTRY = 'src/index.ts';

// What is imported on demand stays in a chunk of its own.
const common = {
  outdir: 'dist/lib',
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
  plugins: [esbuildGuards],
};

/** The dependencies import Node's modules in branches that browsers never take, at which most bundlers give up. */
const forBrowsers = {
  name: 'for-browsers',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(node:.*|worker_threads|child_process|os)$/ }, ({ path, importer }) =>
      importer.includes('node_modules') ? { path, namespace: 'absent' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'absent' }, () => ({ contents: '' }));
  },
};

for (const step of ['kernels', 'loops', 'report', 'workers']) await import(`./${step}.js`);
for (const file of readdirSync('dist/lib')) if (/-[A-Z\d]{8}\.js$/.test(file)) rmSync(`dist/lib/${file}`);

await Promise.all([
  build({ ...common, entryPoints: { index: ENTRY }, platform: 'neutral', mainFields: ['module'], external }),
  build({
    ...common,
    entryPoints: { browser: ENTRY },
    platform: 'browser',
    // A browser's own decoder has Windows-1252 right, and spares each page the library's tables.
    alias: { '@exodus/bytes/encoding-lite.js': '@exodus/bytes/encoding-browser.js' },
    plugins: [esbuildGuards, standIns({ highs: 'embedded-highs.js' }), forBrowsers],
    loader: { '.wasm': 'binary' },
  }),
  buildForServers(ENTRY, common),
]);
writeFileSync(
  'dist/lib/LICENSES.txt',
  `Every build includes\n\n${licencesOf(CARRIED)}\n` +
    `The builds for browsers and for servers' bundles also include\n\n${licencesOf(['highs', 'workerpool'])}`,
);
writeDeclarations(ENTRY);
