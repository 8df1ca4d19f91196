// Names that differ only in characters which look the same, as after pasting from a page or typing on another keyboard.
import { quoted } from './text.js';

/** Cyrillic and Greek letters, and signs, each followed by its twin. */
const TWINS = new Map(
  [
    'АA ВB ЕE КK МM НH ОO РP СC ТT ХX УY ЅS ІI ЈJ аa еe оo рp сc хx уy ѕs іi јj',
    'ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΥY ΧX οo',
    "µμ ∆Δ ‐- ‑- ‒- –- —- −- ‘' ’' ′' ´'",
  ]
    .flatMap((pairs) => pairs.split(' '))
    .map(([character, twin]) => [character, twin]),
);
const BEYOND_ASCII = /[^ -~]/gu;
const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\p{Cc}]/u;
/** Full-width forms, ligatures, and the italic and bold letters of formula editors. */
const STYLED = /[\uff01-\uff5e\ufb00-\ufb06\u210e\u{1d400}-\u{1d7ff}]/u;

export class LookAlikes {
  /** The names that have such characters, by how they look. */
  private readonly byLook = new Map<string, string>();

  constructor(private readonly names: ReadonlyMap<string, unknown>) {}

  /** Takes a name that is new. If it looks like an earlier one, says how they differ. */
  add(name: string): string | undefined {
    const look = name.replace(BEYOND_ASCII, lookOf);
    const other = this.byLook.get(look) ?? (look !== name && this.names.has(look) ? look : undefined);
    if (look !== name) this.byLook.set(look, name);
    if (other === undefined) return undefined;
    const [first, second] = [other, name].map((text) => quoted(text).replace(BEYOND_ASCII, withCodePoint));
    return `the variables ${first} and ${second} look alike. Spell them the same if they are one, or else rename one.`;
  }
}

function lookOf(character: string): string {
  if (INVISIBLE.test(character)) return '';
  const plain = STYLED.test(character) ? character.normalize('NFKC') : character;
  return TWINS.get(plain) ?? plain;
}

function withCodePoint(character: string): string {
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  return lookOf(character) === character ? character : `<U+${code}>`;
}
