// Loads the bundled command from the bytecode that the build saved, as compiling takes longer than a small solve.
// V8 rejects bytecode from another version or with other flags, and then compiles the source as usual.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import type * as Command from './main.js';

/** The file holds one function, in ASCII. */
export function loadScript(folder: string, name: string): Script {
  const filename = join(folder, `${name}.cjs`);
  const cache = join(folder, `${name}.cache`);
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  return new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
}

/** `load` is the `require` of a module in that folder. */
export function loadCommand(folder: string, load: NodeJS.Require): { command: typeof Command; script: Script } {
  const script = loadScript(folder, 'cli');
  const module = { exports: {} as typeof Command };
  // What the bundle has in place of `import.meta.url` and `performance.now`, and the code that it imports on demand.
  const host = {
    get url(): string {
      return load('node:url').pathToFileURL(join(folder, 'cli.cjs')).href;
    },
    now: (): number => 1000 * process.uptime(),
    rest: (): unknown => loadScript(folder, 'cli-rest').runInThisContext(),
  };
  script.runInThisContext()(module, load, host);
  return { command: module.exports, script };
}
