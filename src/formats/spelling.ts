/** What the readers of a format take for a name. */
export interface Spelling {
  /** The name with other characters in place of those that the format does not allow. */
  readonly respell: (name: string) => string;
  /** Matches a name that would be read as a number or a keyword. */
  readonly reserved: RegExp;
}

/** Readers take 255 bytes, of which a prefix and a suffix need a few. */
const LONGEST_NAME = 240;

/** The names in the format's spelling, and distinct. One that needs no change keeps its place against those that do. */
export function spelt(names: readonly string[], { respell, reserved }: Spelling): string[] {
  const [encoder, room] = [new TextEncoder(), new Uint8Array(LONGEST_NAME)];
  const wanted = names.map((name) => {
    const allowed = respell(name.normalize());
    const short =
      3 * allowed.length > LONGEST_NAME ? allowed.slice(0, encoder.encodeInto(allowed, room).read) : allowed;
    return short === '' || reserved.test(short) ? `_${short}` : short;
  });
  const owners = new Map<string, number>();
  for (const mustBeSame of [true, false]) {
    wanted.forEach((name, k) => (name === names[k] || !mustBeSame) && !owners.has(name) && owners.set(name, k));
  }
  const copies = new Map<string, number>();
  return wanted.map((name, k) => {
    if (owners.get(name) === k) return name;
    let copy = copies.get(name) ?? 1;
    while (owners.has(`${name}_${++copy}`));
    copies.set(name, copy);
    owners.set(`${name}_${copy}`, k);
    return `${name}_${copy}`;
  });
}
