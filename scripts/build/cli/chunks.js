// Joins esbuild's chunks into scripts in which each is a function. V8 then neither compiles nor saves in its cache
// anything of a chunk that is not run, which it would if all of them shared one scope.
import { basename } from 'node:path';

const IMPORT = /^import (?:(\{[^}]*\}|\* as \w+|\w+) from )?"([^"]+)";$/gm;
const EXPORT = /^export \{([^}]*)\};$/m;

const LOADER = `
const loaded = {};
let others;
const __chunk = (name) => __chunks[name] ?? (others ??= __host.rest()(__load, __import, require, __host))[name];
const __load = (name) => name in __chunks ? (loaded[name] ??= __chunk(name)()) : require(name);
const __import = async (name) => name in __chunks ? __load(name) : { default: require(name), ...require(name) };`;

/** Imports are read once, so no module may export a variable that changes. */
function asFunction(text) {
  const body = text
    .replace(IMPORT, (_, names, from) => {
      const pattern = names?.replace('* as ', '').replaceAll(' as ', ': ');
      return `${pattern ? `const ${pattern} = ` : ''}__load("${from}");`;
    })
    .replace(EXPORT, (_, names) => `return {${names.replace(/(\S+) as ([\w$]+)/g, '$2: $1')}};`)
    .replace(/\bimport\((?=\s*[/"\w])/g, '__import(');
  return `() => {\n${body}\nreturn {};}`;
}

/**
 * Two functions. `main` sets `module.exports` to what `entry` exports, and holds the chunks that this always needs.
 * `rest` returns the others.
 */
export function joinChunks(files, entry) {
  const chunks = new Map(files.map(({ path, text }) => [`./${basename(path)}`, text]));
  const needed = new Set([`./${entry}`]);
  for (const name of needed)
    for (const [, , from] of chunks.get(name).matchAll(IMPORT)) if (chunks.has(from)) needed.add(from);
  const table = (valueOf) => `{${[...chunks].map(([name, text]) => `"${name}": ${valueOf(name, text)}`).join(',\n')}}`;
  const first = table((name, text) => (needed.has(name) ? asFunction(text) : null));
  const others = table((name, text) => (needed.has(name) ? null : asFunction(text)));
  return {
    main: `(function (module, require, __host) {'use strict';
const __chunks = ${first};${LOADER}
module.exports = __load("./${entry}");})`,
    rest: `(function (__load, __import, require, __host) {'use strict';\nreturn ${others};})`,
  };
}
