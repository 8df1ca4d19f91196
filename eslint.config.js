import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

// A folder under src/ may import only the folders listed for it, so imports point one way. All may import wasm/,
// which takes only the error type from core/.
const base = ['core', 'safe', 'options'];
const algebra = [...base, 'graph', 'analysis', 'autodiff'];
const solvers = [...algebra, 'verdict', 'reformulate', 'transform', 'linalg', 'lp', 'nlp'];
const library = [...solvers, 'mip', 'global', 'diagnose', 'solve', 'formats', 'report'];
const mayImport = {
  wasm: ['core'],
  core: [],
  safe: ['core'],
  options: ['core'],
  graph: ['core'],
  analysis: ['core', 'safe', 'graph'],
  modelling: ['core', 'graph'],
  linalg: ['core'],
  verdict: base,
  lp: ['core', 'safe', 'verdict'],
  formats: [...base, 'graph', 'analysis', 'reformulate'],
  autodiff: ['core', 'graph'],
  reformulate: ['core', 'safe', 'graph', 'analysis'],
  transform: [...base, 'verdict'],
  nlp: [...base, 'verdict', 'transform', 'linalg', 'lp'],
  mip: solvers,
  global: [...solvers, 'mip'],
  diagnose: solvers,
  solve: [...solvers, 'mip', 'global', 'diagnose'],
  report: [...algebra, 'verdict', 'diagnose', 'solve'],
  threads: library,
  batch: [...library, 'threads'],
  fit: [...library, 'modelling'],
  dynamics: [...library, 'modelling', 'fit'],
  api: [...library, 'modelling', 'fit', 'dynamics', 'threads', 'batch'],
  cli: [...library, 'fit', 'threads', 'batch'],
};

function importRule(folder) {
  const allowed = [folder, 'wasm', ...mayImport[folder]];
  const barred = Object.keys(mayImport).filter((other) => !allowed.includes(other));
  const patterns = [{ regex: `^(\\.\\./)+(${barred.join('|')})/`, message: `${folder}/ may not import that folder.` }];
  if (folder === 'wasm') patterns.push({ regex: '/core/(?!errors|status)', message: 'core/ is built on wasm/.' });
  if (folder !== 'lp') patterns.push({ regex: '^highs', message: 'Only lp/ imports highs.' });
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (!['cli', 'threads', 'batch'].includes(folder)) {
    patterns.push({ regex: '^node:', message: "Only cli/, threads/ and batch/ may touch Node's modules." });
    rules['no-restricted-globals'] = ['error', 'process'];
  }
  return { files: [`src/${folder}/**/*.ts`], rules };
}

export default typescript.config(
  { ignores: ['**/dist', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { '@typescript-eslint/no-unused-expressions': ['error', { allowTaggedTemplates: true }] },
  },
  {
    files: ['{src,compiler}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  Object.keys(mayImport).map(importRule),
);
