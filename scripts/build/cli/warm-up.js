// Solves the bundled example as a modelling system would and as a person would, and saves the bytecode that V8
// compiled on the way.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { loadCommand, loadScript } from '../../../src/cli/launcher.ts';

const { command, script } = loadCommand(resolve('dist'), createRequire(resolve('dist/cli.cjs')));
const folder = mkdtempSync(join(tmpdir(), 'karush-'));
const model = join(folder, 'model.nl');
copyFileSync('examples/hs071.nl', model);
delete process.env.karush_options;

command.main([model, '-AMPL', 'maxtime=60']).then(async () => {
  await command.main([model]);
  writeFileSync('dist/cli.cache', script.createCachedData());
  writeFileSync('dist/cli-rest.cache', loadScript('dist', 'cli-rest').createCachedData());
  rmSync(folder, { recursive: true });
});
