// Bundles the script of the worker threads, once for Node and once for browsers.
import { copyFileSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const shared = { entryPoints: ['src/worker.ts'], bundle: true, target: 'es2022', logLevel: 'warning' };
const licenceOf = (name) => `${name}:\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`;

await Promise.all([
  build({
    ...shared,
    outfile: 'dist/worker.cjs',
    platform: 'node',
    packages: 'external',
    supported: { 'dynamic-import': false },
  }),
  // A page's bundler copies this file as it is, so it must import nothing.
  build({
    ...shared,
    outfile: 'dist/lib/web-worker.js',
    platform: 'browser',
    format: 'esm',
    minify: true,
    external: ['node:*', 'worker_threads', 'child_process', 'os'],
    footer: { js: `/*! This file includes\n\n${licenceOf('highs')}\n${licenceOf('workerpool')}*/` },
  }),
]);
copyFileSync(fileURLToPath(import.meta.resolve('highs/runtime')), 'dist/lib/highs.wasm');
