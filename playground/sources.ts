// Where models come from: the examples, the templates of a new one, and the user's files.
import { gunzip } from '../src/formats/gzip.js';
import { decodeText, isGzip } from '../src/formats/text.js';
import { isProgram, type Source } from './messages.js';

const LONGEST_EDITED = 2_000_000;

const EXAMPLES = import.meta.glob<string>('./examples/*', { query: '?raw', import: 'default', eager: true });
const TEMPLATES = import.meta.glob<string>('./templates/*', { query: '?raw', import: 'default', eager: true });

/** By file name. The title is the first line, and the number in front of the name gives the order. */
export const examples = new Map(
  Object.entries(EXAMPLES).map(([path, content]) => [
    path.replace(/^.*\/\d+-/, ''),
    { title: content.slice(0, content.indexOf('\n')).replace(/^\W+/, ''), content },
  ]),
);

export function template(fileName: string): Source {
  return { fileName, content: TEMPLATES[`./templates/${fileName}`], controls: {} };
}

/** The models among the files. `tell` hears of each file that is not used, and why. */
export async function sourcesOf(
  files: readonly File[],
  current: Source,
  tell: (text: string) => void,
): Promise<Source[]> {
  const sources: Source[] = [];
  const kindOf = (file: File): string | undefined => /\.(col|row)(\.gz)?$/i.exec(file.name)?.[1].toLowerCase();
  // The names go last, when their models are there.
  for (const file of [...files.filter((file) => !kindOf(file)), ...files.filter(kindOf)]) {
    const fileName = file.name.replace(/\.gz$/i, '');
    const kind = kindOf(file) as 'col' | 'row' | undefined;
    try {
      const stored = new Uint8Array(await file.arrayBuffer());
      const bytes = isGzip(stored) ? await gunzip(stored, file.name) : stored;
      const text = (): string => decodeText(bytes, { fileName, warn: tell });
      if (!kind) {
        const isBinary = !isProgram({ fileName }) && /^[bzh][\d\s]/.test(String.fromCharCode(...bytes.subarray(0, 2)));
        const content = isBinary || bytes.length > LONGEST_EDITED ? bytes : text();
        sources.push({ fileName, content, controls: { ...current.controls } });
        continue;
      }
      const wanted = fileName.replace(/\w+$/, 'nl');
      const owner = [...sources, current].find((source) => source.fileName.toLowerCase() === wanted.toLowerCase());
      if (!owner) throw new Error(`It holds the names of ${wanted}, so open the two together.`);
      owner[kind] = text();
      if (!sources.includes(owner)) sources.push(owner);
    } catch (error) {
      tell(`${file.name} is not used. ${(error as Error).message}`);
    }
  }
  return sources;
}
