// Bundles the script of the worker threads, once for Node and once for browsers.
import { copyFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { esbuildGuards } from '../compiler.js';
import { CARRIED, external, licencesOf } from '../packages.js';

const shared = {
  entryPoints: ['src/worker.ts'],
  bundle: true,
  target: 'es2022',
  logLevel: 'warning',
  plugins: [esbuildGuards],
};

await Promise.all([
  build({
    ...shared,
    outfile: 'dist/worker.cjs',
    platform: 'node',
    external,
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
    footer: { js: `/*! This file includes\n\n${licencesOf(['highs', 'workerpool', ...CARRIED])}*/` },
  }),
]);
copyFileSync(fileURLToPath(import.meta.resolve('highs/runtime')), 'dist/lib/highs.wasm');
