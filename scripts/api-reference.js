// Writes docs/api.md from the TSDoc of the public API. With --check, fails instead if the page is out of date.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Application, Converter, ReflectionKind } from 'typedoc';

const PAGE = 'docs/api.md';
const NOTE = '<!-- Written from the TSDoc by `npm run docs`. -->';

const application = await Application.bootstrapWithPlugins();
// An inherited member is listed once: under the type that it comes from, or for a control in options.md.
application.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
  for (const member of project.getReflectionsByKind(ReflectionKind.SomeMember)) {
    const { parent, inheritedFrom } = member;
    const hasPublicBase = parent.extendedTypes?.some((base) =>
      base.reflection?.kindOf(ReflectionKind.ClassOrInterface),
    );
    const isControl = inheritedFrom?.name.startsWith('Options') || parent.name === 'Controls';
    if (inheritedFrom && (isControl || hasPublicBase)) project.removeReflection(member);
  }
});
const project = await application.convert();
await application.generateOutputs(project);
const text = readFileSync('dist/api/api.md', 'utf8').replace('\n', `\n\n${NOTE}\n`);
rmSync('dist/api', { recursive: true });

if (!process.argv.includes('--check')) writeFileSync(PAGE, text);
else if (text !== readFileSync(PAGE, 'utf8')) throw new Error(`${PAGE} is out of date. Run: npm run docs`);
