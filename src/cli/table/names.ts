import { lazy } from '../../core/lazy.js';

const plain = (text: string): string => text.normalize('NFKC').replace(/\s+/g, ' ');
/** Without the "#" that makes a comment of the header, and without its unit. */
const bare = (heading: string): string => plain(heading).replace(/^[#%]+ ?| ?(\([^()]*\)|\[[^[\]]*\])$/g, '');
const same = (text: string): string => text;

/** The ways in which a heading may match a name, closest first: "Time (s)" is found as that, as Time and as time. */
const MATCHES = [
  { ofHeading: same, ofName: same, ignoresCase: false },
  { ofHeading: plain, ofName: plain, ignoresCase: false },
  { ofHeading: bare, ofName: plain, ignoresCase: false },
  { ofHeading: plain, ofName: plain, ignoresCase: true },
  { ofHeading: bare, ofName: plain, ignoresCase: true },
];

/** Gives the name that each heading stands for, if any. */
type Matcher = (headings: readonly string[]) => (string | undefined)[];

/**
 * A heading takes the one name that it matches most closely, unless another heading matches that name more closely.
 * The names in `caseSensitive` are never matched in another letter case.
 */
export function matcherFor(names: readonly string[], caseSensitive: ReadonlySet<string> = new Set()): Matcher {
  const finders = MATCHES.map(({ ofHeading, ofName, ignoresCase }) => {
    const fold = (text: string): string => (ignoresCase ? text.toLowerCase() : text);
    const index = lazy(() => {
      const byKey = new Map<string, string | undefined>();
      for (const name of new Set(names)) {
        const key = fold(ofName(name));
        if (!(ignoresCase && caseSensitive.has(name))) byKey.set(key, byKey.has(key) ? undefined : name);
      }
      return byKey;
    });
    return (heading: string) => index().get(fold(ofHeading(heading)));
  });
  return (headings) => {
    const found: (string | undefined)[] = headings.map(() => undefined);
    const claimed = new Set<number>();
    for (const find of finders) {
      const taken = new Set(found);
      headings.forEach((heading, k) => {
        const name = claimed.has(k) || heading === '' ? undefined : find(heading);
        if (name === undefined) return;
        claimed.add(k);
        if (!taken.has(name)) found[k] = name;
      });
    }
    return found;
  };
}
