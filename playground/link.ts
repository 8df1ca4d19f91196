// A model in the fragment of an address, which a browser sends to no server: "#v1=", then base64url of zlib of JSON.
import type { Source } from './messages.js';

/** A later version must go on reading this one. */
const VERSION = 1;
/** Browsers take longer addresses, but mail and chat programs cut them. It also bounds what a link can unpack to. */
const LONGEST = 32_000;

export async function fragmentOf({ fileName, content, controls, col, row }: Source): Promise<string> {
  const tooLarge = new Error(`${fileName} does not fit in a link. Use Save text, and send the file.`);
  if (typeof content !== 'string') throw tooLarge;
  const json = JSON.stringify({ fileName, content, controls, col, row });
  const bytes = await piped(json, new CompressionStream('deflate'));
  if ((bytes.length * 4) / 3 > LONGEST) throw tooLarge;
  const base64 = btoa(String.fromCharCode(...bytes));
  return `#v${VERSION}=${base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`;
}

/** Undefined if the fragment is not a model's. */
export async function sourceInFragment(fragment: string): Promise<Source | undefined> {
  const [, version, code] = /^#v(\d+)=([\w-]*)/.exec(fragment) ?? [];
  if (!version) return undefined;
  if (Number(version) !== VERSION) throw new Error('The link is from a later version of the playground.');
  if (code.length > LONGEST) throw new Error(`The link is longer than ${LONGEST} characters.`);
  try {
    const bytes = Uint8Array.from(atob(code.replaceAll('-', '+').replaceAll('_', '/')), (c) => c.charCodeAt(0));
    const json = new TextDecoder().decode(await piped(bytes, new DecompressionStream('deflate')));
    const { fileName, content, controls, col, row } = JSON.parse(json);
    const texts = [fileName, content, col ?? '', row ?? '', ...Object.values(controls)];
    if (texts.some((text) => typeof text !== 'string')) throw new TypeError();
    return { fileName, content, controls: { ...controls }, col, row, isUntrusted: true };
  } catch {
    throw new Error('The link is cut short or damaged. Ask for it again, or for the file.');
  }
}

async function piped(data: BlobPart, through: GenericTransformStream): Promise<Uint8Array> {
  return new Uint8Array(await new Response(new Blob([data]).stream().pipeThrough(through)).arrayBuffer());
}
