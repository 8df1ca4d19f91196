// Runs the steps in scripts/build/. `npm run build -- cli` runs only the steps named.
import { readdirSync } from 'node:fs';

// Each step may use what the ones before it generate.
const order = ['kernels', 'loops', 'report', 'workers', 'cli', 'library'];

const files = readdirSync(new URL('build', import.meta.url)).filter((file) => file.endsWith('.js'));
const steps = files.map((file) => file.slice(0, -'.js'.length)).sort((a, b) => order.indexOf(a) - order.indexOf(b));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : steps;

for (const step of chosen) {
  if (!steps.includes(step)) throw new Error(`There is no build step "${step}". The steps are ${steps.join(', ')}.`);
  if (!order.includes(step)) throw new Error(`scripts/build.js does not say when to run the step "${step}".`);
}
for (const step of steps) {
  if (chosen.includes(step)) await import(`./build/${step}.js`);
}
