import { VERSION } from '../core/version.js';
import type { Control } from '../options/control.js';
import { DESCRIPTIONS } from '../options/descriptions.generated.js';
import { CONTROLS, GROUPS, OPTIONS_FILE, READING_DESCRIPTIONS, type OptionName } from '../options/table.js';
import { allowedValues, formatValue } from '../options/values.js';

const WIDTH = 100;

export const USAGE = `Karush ${VERSION}, a solver for nonlinear and mixed-integer nonlinear optimisation

Usage:
  karush MODEL [name=value ...]        solve an .nl, MPS or LP file, plain or gzipped
  karush STUB -AMPL [name=value ...]   solve STUB.nl and write STUB.sol, for Pyomo, JuMP and AMPL
  karush check MODEL                   give a model's size, structure and weak points without solving
  karush convert MODEL [OUT]           write a model as an .nl, LP or MPS file
  karush fit DATA.csv "FORMULA" ...    fit a curve to a table of readings
  karush tune MODEL ...                search for the best options
  karush batch MODEL ...               solve many models
  karush worker --queue URL            serve batches from a Redis queue
Each of these commands has a --help of its own.

Flags:
  --json           print one JSON object in place of the log
  --csv FILE       write every variable and constraint with its value, bounds and price
  --sol FILE       write the solution as an AMPL .sol file
  --report FILE    write a self-contained HTML report
  --options FILE   read options from a file, one "name value" a line
  --help-options   describe every option, with its default and its values
  -=               list the options, one a line
  -v, --version    print the version
  -h, --help       print this page

The options most often needed:
  maxtime=60                  stop after so many seconds, with the best point so far
  global=yes                  prove that the optimum of a nonconvex model is the best of all
  ms_enable=yes               try many starts, which proves nothing but suits any size
  mip_integral_gap_rel=0.01   accept an integer solution that is within 1% of the best
  opttol=1e-8 feastol=1e-8    ask for more digits
  algorithm=sqp               or direct, cg, active, or multi to race all four
  outlev=none                 or summary, iter, all: how much is printed

Options come from files, then the variable karush_options, then the command line; the later wins.
Those of Ipopt and Bonmin are translated, or passed over with a warning.`;

export function optionsText(): string {
  const groups = Object.entries(GROUPS).map(([title, group]) => {
    const entries = (Object.keys(group) as OptionName[]).map((name) => {
      const control: Control = CONTROLS[name];
      const text = `${DESCRIPTIONS[name]} Allowed: ${allowedValues(control)}.`;
      return `  ${name}=${formatValue(control.default)}\n${wrapped(text)}`;
    });
    return `${title}, with their defaults:\n${entries.join('\n')}`;
  });
  const keywords = [
    `  ${OPTIONS_FILE.name}=FILE\n${wrapped(OPTIONS_FILE.description)}`,
    `  objno=1\n${wrapped(READING_DESCRIPTIONS.objno)}`,
    `  relax=0\n${wrapped(READING_DESCRIPTIONS.relax)}`,
  ];
  return [groups.join('\n\n'), ...keywords].join('\n');
}

/** The answer to `-=`: every keyword in alphabetical order, with its description. */
export function keywordList(): string {
  const entries = Object.entries({
    ...DESCRIPTIONS,
    ...READING_DESCRIPTIONS,
    [OPTIONS_FILE.name]: OPTIONS_FILE.description,
  });
  const lines = entries.map(([name, text]) => `${name.padEnd(22)}${text.replaceAll('`', '')}`);
  return lines.sort().join('\n');
}

function wrapped(text: string): string {
  const indent = ' '.repeat(6);
  const lines = text
    .replaceAll('`', '')
    .match(new RegExp(String.raw`\S.{0,${WIDTH - indent.length - 1}}(?= |$)`, 'g'))!;
  return lines.map((line) => indent + line).join('\n');
}
