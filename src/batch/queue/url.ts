import { KarushError } from '../../core/errors.js';
import { Code } from '../../core/status.js';

/**
 * The URL without its credentials, and the URLs to try. A password may be escaped as URLs ask, or stand as it is with
 * its "%", "#" or "/". Where it could be either, as "a%41" could, only the server can tell.
 */
export function parseQueueUrl(url: string): { address: string; attempts: string[] } {
  const [, scheme, credentials, place] = /^(rediss?:\/\/)(?:(.*)@)?([^/@][^@]*)$/s.exec(url.trim()) ?? [];
  if (!scheme || !URL.canParse(scheme + place)) {
    throw new KarushError(Code.OptionError, 'The queue must be a URL such as redis://host:6379.');
  }
  const { host, pathname } = new URL(scheme + place);
  const address = scheme + host + pathname;
  if (!credentials) return { address, attempts: [scheme + place] };
  const [user, ...rest] = credentials.split(':');
  const parts = rest.length > 0 ? [user, rest.join(':')] : [user];
  const attempts = [parts.map(unescaped), parts].map(
    (reading) => `${scheme}${reading.map(encodeURIComponent).join(':')}@${place}`,
  );
  return { address, attempts: [...new Set(attempts)] };
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
