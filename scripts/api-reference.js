// Writes docs/api.md from the TSDoc of the public API. With --check, fails instead if the page is out of date.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Application, ReflectionKind } from 'typedoc';

const PAGE = 'docs/api.md';
const NOTE = '<!-- Written from the TSDoc by `npm run docs`. -->';

const application = await Application.bootstrapWithPlugins();
const project = await application.convert();
// A member that comes from another public type is listed there alone.
for (const member of project.getReflectionsByKind(ReflectionKind.SomeMember)) {
  const { parent, inheritedFrom } = member;
  if (inheritedFrom && parent.extendedTypes?.some((base) => base.reflection)) project.removeReflection(member);
}
await application.generateOutputs(project);
const text = readFileSync('dist/api/api.md', 'utf8').replace('\n', `\n\n${NOTE}\n`);
rmSync('dist/api', { recursive: true });

if (!process.argv.includes('--check')) writeFileSync(PAGE, text);
else if (text !== readFileSync(PAGE, 'utf8')) throw new Error(`${PAGE} is out of date. Run: npm run docs`);
