// docs/options.md is written from the table: `npx vitest run tests/options --update` renews it.
import { format } from 'prettier';
import { expect, test } from 'vitest';
import { DESCRIPTIONS } from '../../src/options/descriptions.generated.js';
import { solverWith } from '../../src/options/foreign-names.js';
import { LATER_AUTOMATIC } from '../../src/options/given.js';
import { XPRESS_ID_OFFSET } from '../../src/options/names.js';
import {
  CONTROLS,
  GROUPS,
  OPTION_NAMES,
  OPTIONS_FILE,
  READING_DESCRIPTIONS,
  type OptionName,
} from '../../src/options/table.js';
import { TRANSLATIONS } from '../../src/options/translations.js';
import { allowedValues, formatValue } from '../../src/options/values.js';

const INTRODUCTION = `# Options

<!-- Written from src/options/table.ts by \`npx vitest run tests/options --update\`. -->

Karush has the 55 controls of the Xpress Knitro module (release 29.01), and a few additions. Give them as
\`name=value\` to [the command](command-line.md), in an option file, or as an object to the library. A control answers, in
any letter case, to its name, its Xpress name and its aliases. An enumerated value is its word or its number; \`true\` and
\`false\` stand for \`yes\` and \`no\`. Setting a control to its default is the same as not setting it. The
[options of Ipopt and Bonmin](#options-of-other-solvers) are accepted too.

These combinations are refused before solving:

- \`hessopt=finite_diff\` or \`product\` with Interior/Direct;
- \`bar_murule=probing\`, \`dampmpc\`, \`fullmpc\` or \`quality\` with Interior/CG;
- \`mip_method=HQG\` or \`oa\` with \`convex=no\`.

## Access by type

As in Xpress and Mosel, \`Controls\` sets and gets a control by type, given any of its names or its id. The wrong setter
for a control's type is an error. A \`Controls\` object can be passed wherever options are taken.

\`\`\`ts
import { Controls } from 'karush';

const controls = new Controls()
  .setDoubleControl('XKTR_PARAM_FEASTOL', 1e-8) // real-valued controls
  .setIntControl(101003, 2) // integer and enumerated ones: algorithm=cg
  .setParam('hessopt', 'lbfgs'); // either
controls.getIntControl('hessopt'); // 6; likewise getDoubleControl and getParam
\`\`\``;

const OTHER_SOLVERS = `## Options of other solvers

The options of Ipopt, Bonmin (with or without \`bonmin.\`) and Knitro are translated where Karush has the same idea. The
rest are passed over with a warning, and a name that none of them has is an error.

A control that is given by its own name wins over a translation. An option marked "at most" holds beside the others, so
the tightest limit or tolerance counts, and none is loosened. Every time limit is one of wall-clock time on the whole
solve, whatever the kind of model.`;

const code = (text: string) => `\`${text}\``;
const table = (headings: string[], rows: string[][]) =>
  [headings, headings.map(() => '-'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function entry(name: OptionName) {
  const control = CONTROLS[name];
  const values = `Default ${code(formatValue(control.default))}. Allowed: ${allowedValues(control)}.`;
  return `### ${name}\n\n${DESCRIPTIONS[name]}\n\n${values}`;
}

function identity(name: OptionName) {
  const control = CONTROLS[name];
  const { id, type, xpress = [name.toUpperCase()], aliases = [] } = control;
  const synonyms = Object.entries(('synonyms' in control && control.synonyms) || {});
  synonyms.push(...(LATER_AUTOMATIC[name] ?? []).map((value) => [value, 'unset']));
  return [
    code(name),
    type === 'real' ? 'double' : 'int',
    String(XPRESS_ID_OFFSET + id),
    name in GROUPS.Additions ? '' : xpress.map(code).join(', '),
    aliases.map(code).join(', '),
    synonyms.map(([later, word]) => `${later} = ${word}`).join(', '),
  ];
}

function translation([name, { summary }]) {
  const solver = solverWith(`bonmin.${name}`);
  return [code(solver === 'Bonmin' ? `bonmin.${name}` : name), solver, summary];
}

function page() {
  return [
    INTRODUCTION,
    ...Object.entries(GROUPS).flatMap(([title, group]) => [`## ${title}`, ...Object.keys(group).map(entry)]),
    `### ${OPTIONS_FILE.name}\n\n${OPTIONS_FILE.description} Aliases: ${OPTIONS_FILE.aliases.map(code).join(', ')}.`,
    ...Object.entries(READING_DESCRIPTIONS).map(([name, text]) => `### ${name}\n\n${text}`),
    '`objno` applies as a file is read, so it goes to the command, to a batch or to `readModel`. `solve` takes `relax` too.',
    '## Other names',
    `An Xpress name begins with \`XKTR_PARAM_\`. Knitro's own id, which is also accepted, is the Xpress id less ${XPRESS_ID_OFFSET}.
The last column has the values that later Knitro releases renamed. Numbers always mean what this page says.`,
    table(['Name', 'Type', 'Id', 'Xpress name', 'Aliases', 'Later values'], OPTION_NAMES.map(identity)),
    OTHER_SOLVERS,
    table(['Option', 'Of', 'Here'], Object.entries(TRANSLATIONS).map(translation)),
  ].join('\n\n');
}

test('every control has a description', () => {
  expect(Object.keys(DESCRIPTIONS)).toEqual(OPTION_NAMES);
});

test('the reference page is up to date', async () => {
  await expect(await format(page(), { parser: 'markdown', printWidth: 120, singleQuote: true })).toMatchFileSnapshot(
    '../../docs/options.md',
  );
});
