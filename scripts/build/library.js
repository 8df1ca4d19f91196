// Builds the library: ES modules for Node, browsers and servers' bundles in dist/lib, and their declarations in dist/types.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { writeDeclarations } from './library/declarations.js';
import { buildForServers, standIns } from './library/server.js';

const ENTRY = 'src/index.ts';

// What is imported on demand stays in a chunk of its own.
const common = {
  outdir: 'dist/lib',
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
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
  build({ ...common, entryPoints: { index: ENTRY }, platform: 'neutral', packages: 'external' }),
  build({
    ...common,
    entryPoints: { browser: ENTRY },
    platform: 'browser',
    plugins: [standIns({ highs: 'embedded-highs.js' }), forBrowsers],
    loader: { '.wasm': 'binary' },
  }),
  buildForServers(ENTRY, common),
]);
const licences = ['highs', 'workerpool'].map((name) => `${name}:\n\n${readFileSync(`node_modules/${name}/LICENSE`)}`);
writeFileSync(
  'dist/lib/LICENSES.txt',
  `The builds for browsers and for servers' bundles include\n\n${licences.join('\n')}`,
);
writeDeclarations(ENTRY);
