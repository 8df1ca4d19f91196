// The library for bundlers that target Node. A bundle has no files beside it, so this build carries HiGHS and the
// script of the worker threads inside its JavaScript. Node itself takes the plain build, which loads them faster.
import { resolve } from 'node:path';
import { build } from 'esbuild';

const here = (file) => resolve('scripts/build/library', file);

/** A CommonJS bundle has no `import.meta`. Nothing is read from this URL, but it must be valid on every system. */
const NOWHERE = { 'import.meta.url': JSON.stringify('file:///C:/karush/dist/lib/server.js') };

/** Swaps each package named for a file here, which may itself import the real one. */
export function standIns(files) {
  return {
    name: 'stand-ins',
    setup({ onResolve }) {
      for (const [name, file] of Object.entries(files)) {
        onResolve({ filter: new RegExp(`^${name}$`) }, ({ importer }) =>
          importer === here(file) ? undefined : { path: here(file) },
        );
      }
    },
  };
}

/** An ES module bundle has no `require`, with which workerpool asks for Node's modules. */
const requireAsImport = {
  name: 'require-as-import',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(worker_threads|child_process|os)$/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `import * as all from 'node:${path}'; export const { ${NEEDED[path]} } = all;`,
    }));
  },
};
const NEEDED = { worker_threads: 'Worker, isMainThread, parentPort', child_process: 'fork', os: 'cpus' };

/** A module whose default export is `text`. */
function constant(name, text) {
  return {
    name,
    setup({ onResolve, onLoad }) {
      onResolve({ filter: new RegExp(`^${name}$`) }, ({ path }) => ({ path, namespace: name }));
      onLoad({ filter: /./, namespace: name }, () => ({ contents: text, loader: 'text' }));
    },
  };
}

export async function buildForServers(entry, common) {
  const shared = { ...common, platform: 'node', define: NOWHERE, loader: { '.wasm': 'binary' } };
  const worker = await build({
    ...shared,
    entryPoints: ['src/worker.ts'],
    splitting: false,
    minify: true,
    write: false,
    plugins: [
      ...common.plugins,
      requireAsImport,
      standIns({ highs: 'embedded-highs.js', 'highs/runtime': 'handed-binary.js' }),
    ],
  });
  await build({
    ...shared,
    entryPoints: { server: entry },
    plugins: [
      ...common.plugins,
      requireAsImport,
      standIns({ highs: 'embedded-highs.js', workerpool: 'embedded-pool.js' }),
      constant('worker-source', worker.outputFiles[0].text),
    ],
  });
}
