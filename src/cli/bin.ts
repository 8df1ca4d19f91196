#!/usr/bin/env node
import { relaunchIfCramped } from './cramped/relaunch.js';
import { loadCommand } from './launcher.js';

const run =
  relaunchIfCramped(__dirname, require) ?? loadCommand(__dirname, require).command.main(process.argv.slice(2));
void run.then((code) => process.exit(code));
