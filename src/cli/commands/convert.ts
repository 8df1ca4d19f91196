import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { stubOf } from '../../formats/stored-model.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { inputsOf, loadModel } from '../model-file.js';
import { checkWritable, writeTogether } from '../output-files.js';
import { print } from '../output.js';

const USAGE = `Usage: karush convert MODEL [OUT.nl | OUT.lp | OUT.mps]

Writes an .nl, MPS or LP file, plain or gzipped, in the format that OUT's extension names. By default that is a text .nl
file of the model's own name. Its names go to OUT.col and OUT.row, and the three are replaced together or not at all.`;

/** The texts of a format's files. Each writer is loaded only when it is wanted. */
const WRITERS: Record<string, (model: AlgebraicModel) => Promise<string[]>> = {
  '.lp': async (model) => [(await import('../../formats/lp/write.js')).writeLp(model)],
  '.mps': async (model) => [(await import('../../formats/mps/write.js')).writeMps(model)],
  async '.nl'(model) {
    const { col, row, nl } = (await import('../../formats/nl/write.js')).writeNl(model);
    return [col, row, nl];
  },
};

export async function run(args: string[]): Promise<number> {
  const { flags, files, reading, optionFiles } = parseArguments(args, {});
  if (flags.help) {
    print(USAGE);
    return ExitCode.Success;
  }
  if (files.length < 1 || files.length > 2)
    throw usageError('convert takes a model, and optionally the file to write.');
  const [input, output = `${stubOf(input)}.nl`] = files;
  const format = extname(output).toLowerCase();
  if (!(format in WRITERS)) throw usageError(`convert writes .nl, .lp and .mps files, and ${output} is none of them.`);
  const nameFiles = format === '.nl' ? [`${stubOf(output)}.col`, `${stubOf(output)}.row`] : [];
  const paths = [...nameFiles, output];
  checkWritable(paths, [...inputsOf(input), ...optionFiles]);

  const { model } = await loadModel(input, reading);
  const texts = await WRITERS[format](model);
  const replaced = paths.filter((path) => existsSync(path));
  writeTogether(texts.map((text, k) => [paths[k], text]));
  print(`Wrote ${output}${nameFiles.length > 0 ? `, with its names in ${nameFiles.join(' and ')}` : ''}.`);
  if (replaced.length > 0) print(`Replaced ${replaced.join(', ')}.`);
  return ExitCode.Success;
}
