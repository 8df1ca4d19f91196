// Bundles the report page's script and styles into strings, so that a report needs no file beside it.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const licence = readFileSync('node_modules/uplot/LICENSE', 'utf8').trim();

const { outputFiles } = await build({
  entryPoints: ['src/report/views/page.ts', 'src/report/views/style.css'],
  outdir: 'page',
  write: false,
  bundle: true,
  minify: true,
  target: 'es2022',
  banner: { js: `/* Includes uPlot.\n${licence} */` },
});
// A browser hashes the text after normalising its line ends.
const output = (ending) => outputFiles.find((file) => file.path.endsWith(ending)).text.replaceAll('\r\n', '\n');
const hash = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

const SCRIPT = output('.js');
const STYLE = output('.css');
const POLICY = `default-src 'none'; img-src data:; script-src ${hash(SCRIPT)}; style-src ${hash(STYLE)}`;
const lines = Object.entries({ SCRIPT, STYLE, POLICY }).map(
  ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
);
writeFileSync('src/report/assets.generated.ts', lines.join(''));
