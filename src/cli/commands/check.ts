import { compile } from '../../autodiff/compile.js';
import { checkModel, type ModelCheck } from '../../diagnose/check.js';
import { listed } from '../../diagnose/wording.js';
import { loadKernels } from '../../linalg/kernels.js';
import { breakdown, entry } from '../../report/log-sections.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { loadModel } from '../model-file.js';
import { print } from '../output.js';

const USAGE = `Usage: karush check MODEL [--json]

Gives the size, structure and convexity of an .nl, MPS or LP file, and warns of what will make it hard to solve:
bad scaling, dependent equations, kinks, and functions that are undefined at the start. It does not solve the model.`;

export async function run(args: string[]): Promise<number> {
  const { flags, files, reading } = parseArguments(args, { json: { type: 'boolean' } });
  if (flags.help) {
    print(USAGE);
    return ExitCode.Success;
  }
  if (files.length !== 1) throw usageError('check takes one model file.');
  const { model } = await loadModel(files[0], reading);
  await loadKernels();
  const check = checkModel(compile(model), model);
  print(flags.json ? JSON.stringify(check) : linesOf(check).join('\n'));
  return ExitCode.Success;
}

function linesOf(check: ModelCheck): string[] {
  const { objective, jacobianNonzeros, findings } = check;
  const { total: n, ...variables } = check.variables;
  const { total: m, linear, quadratic, nonlinear, ...kinds } = check.constraints;
  return [
    entry('Objective', `${objective.sense.replace('ize', 'ise')}, ${objective.degree}`),
    entry('Variables', n + breakdown(variables)),
    entry('Constraints', m + breakdown(kinds)),
    ...(m > 0 ? [entry('', breakdown({ linear, quadratic, nonlinear }).trim())] : []),
    entry('Nonzeros', `${jacobianNonzeros} in the Jacobian`),
    entry('Convexity', convexityOf(check)),
    '',
    findings.length > 0 ? 'Warnings, from the model and its start:' : 'No warnings.',
    ...findings.map(({ text }) => `  ${text}`),
  ];
}

function convexityOf({ convex, notProvedConvex, variables }: ModelCheck): string {
  if (!convex) return `not proved for ${listed(notProvedConvex)}, so an optimum may be only local`;
  return `convex${variables.integer > 0 ? ' but for its integers' : ''}, so an optimum is global`;
}
