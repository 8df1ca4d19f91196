// Joins esbuild's chunks into one script in which each is a function. V8 then neither compiles nor saves in its cache
// anything of a chunk that is not run, which it would if all of them shared one scope.
import { basename } from 'node:path';

const IMPORT = /^import (?:(\{[^}]*\}|\* as \w+|\w+) from )?"([^"]+)";$/gm;
const EXPORT = /^export \{([^}]*)\};$/m;

const LOADER = `
const loaded = {};
const __load = (name) => name in __chunks ? (loaded[name] ??= __chunks[name]()) : require(name);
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

/** The body of a CommonJS module that exports what `entry` does. */
export function joinChunks(files, entry) {
  const table = files.map(({ path, text }) => `"./${basename(path)}": ${asFunction(text)}`);
  return `const __chunks = {${table.join(',\n')}};${LOADER}\nmodule.exports = __load("./${entry}");`;
}
