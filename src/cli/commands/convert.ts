import { existsSync } from 'node:fs';
import { writeNl } from '../../formats/nl/write.js';
import { stubOf } from '../../formats/stored-model.js';
import { parseArguments, usageError } from '../arguments.js';
import { ExitCode } from '../exit-code.js';
import { inputsOf, loadModel } from '../model-file.js';
import { checkWritable, writeTogether } from '../output-files.js';
import { print } from '../output.js';

const USAGE = `Usage: karush convert MODEL [OUT.nl]

Writes an .nl, MPS or LP file, plain or gzipped, as a text .nl file, and its names as OUT.col and OUT.row.
By default OUT is the model's own name. The three files are replaced together or not at all.`;

export async function run(args: string[]): Promise<number> {
  const { flags, files, reading, optionFiles } = parseArguments(args, {});
  if (flags.help) {
    print(USAGE);
    return ExitCode.Success;
  }
  if (files.length < 1 || files.length > 2)
    throw usageError('convert takes a model, and optionally the file to write.');
  const [input, output = `${stubOf(input)}.nl`] = files;
  if (!/\.nl$/i.test(output)) throw usageError(`convert writes only .nl files, which ${output} is not.`);
  const paths = [`${stubOf(output)}.col`, `${stubOf(output)}.row`, output];
  checkWritable(paths, [...inputsOf(input), ...optionFiles]);

  const { model } = await loadModel(input, reading);
  const { col, row, nl } = writeNl(model);
  const replaced = paths.filter((path) => existsSync(path));
  writeTogether([col, row, nl].map((text, k) => [paths[k], text]));
  print(`Wrote ${output}, with its names in ${paths[0]} and ${paths[1]}.`);
  if (replaced.length > 0) print(`Replaced ${replaced.join(', ')}.`);
  return ExitCode.Success;
}
