import type { QuadraticModel } from '../quadratic-model.js';
import { quoted } from '../text.js';
import { isList, UNSUPPORTED, type Section } from './sections.js';
import type { Slips } from './slips.js';
import type { Token, Tokens } from './tokens.js';

/** What follows a name in a constraint, a bound or a set. A bound such as `-5 <= x` may follow a heading. */
const AS_OPERAND = /\s*[<>=]|[ \t]*(?:[:*^]|free\b|[-+](?![ \t]*(?:[\d.][\w.]*|inf\w*)[ \t]*[<>=][ \t=]*[^-+\d\s=]))/iy;
/** Headings in the LP formats of other programs. */
const OTHER_HEADINGS = /^(free|continuous|declarations?|sec|sin|sos[12]|sets|indicators?|ranges|rhs)$/i;

/** Tells a heading from a variable of the same name, such as `bins` or `end`, by its place. */
export class Headings {
  /** Undefined in the objective. */
  private heading?: Token;
  /** Of the latest line of a list. */
  private listIndent?: number;
  private readonly listed = new Set<string>();

  constructor(
    private readonly tokens: Tokens,
    private readonly model: QuadraticModel,
    private readonly slips: Slips,
  ) {}

  /** Whether the section ends here, where an item could begin. */
  atSectionEnd(): boolean {
    const { current } = this.tokens;
    if (current.kind === 'heading' || current.kind === 'end') return true;
    if (!this.standsAlone(current)) return false;
    // The whole objective may be one variable.
    if (!this.heading)
      return this.tokens.following.section !== 'constraints' || !this.standsAlone(this.tokens.following);
    return !isList(this.heading.section) || !this.isVariable(current) || this.endsList(current);
  }

  /** Whether the section ends here, after a number that could be a coefficient. */
  endsAfterNumber(): boolean {
    const { current } = this.tokens;
    if (!current.section || this.isVariable(current)) return false;
    return this.atSectionEnd() || (!this.heading && current.section === 'constraints');
  }

  take(): Section {
    const { tokens } = this;
    const { section, text } = tokens.current;
    if (!section) return tokens.expected(this.heading ? '"End"' : '"+", "-" or "Subject To"');
    if (UNSUPPORTED[section]) tokens.fail(`${UNSUPPORTED[section]} (${quoted(text)}) are not supported.`);
    this.heading = tokens.take();
    tokens.accept(':');
    return section;
  }

  /** Notes the name that a list has next. A new name that is laid out as a heading is one. */
  checkListItem(): void {
    const { tokens } = this;
    const { current } = tokens;
    const isNew =
      !this.isVariable(current) && current.kind === 'name' && current.startsLine && tokens.following.startsLine;
    if (isNew && (OTHER_HEADINGS.test(current.text) || this.layoutOf(current) === 'heading')) {
      tokens.fail(`${quoted(current.text)} is neither a variable of the model nor a section that Karush knows.`);
    }
    if (current.startsLine) this.listIndent = tokens.indentOf(current);
    this.listed.add(current.text);
  }

  /** For a keyword that is also a variable. */
  private endsList(word: Token): boolean {
    if (word.section === 'end') return this.tokens.following.kind === 'end';
    const layout = this.layoutOf(word);
    if (layout !== 'either') return layout === 'heading';
    if (this.listed.has(word.text)) return true;
    if (/^[a-z]/.test(word.text) === /^[a-z]/.test(this.heading!.text)) {
      this.slips.add(word.line, `${quoted(word.text)} could open a section, but is read as the variable of that name.`);
    }
    return false;
  }

  /** A heading has a line to itself, indented as the last one was. That tells only if the list is indented otherwise. */
  private layoutOf(word: Token): 'heading' | 'item' | 'either' {
    const { tokens } = this;
    const { following } = tokens;
    const indent = tokens.indentOf(word);
    if (!following.startsLine || indent !== tokens.indentOf(this.heading!)) return 'item';
    const listIndent =
      this.listIndent ?? (following.kind === 'name' && !following.section ? tokens.indentOf(following) : indent);
    return listIndent === indent ? 'either' : 'heading';
  }

  /** Whether it is a keyword that nothing after it makes a name. */
  private standsAlone(word: Token): boolean {
    return word.kind === 'heading' || (word.section !== undefined && !this.tokens.isFollowedBy(word, AS_OPERAND));
  }

  private isVariable({ kind, text }: Token): boolean {
    return kind === 'name' && this.model.findVariable(text) !== undefined;
  }
}
