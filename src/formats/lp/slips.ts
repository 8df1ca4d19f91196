// The LP format declares nothing and lets a name hold nearly anything, so a slip makes a new variable and no error.
import type { QuadraticModel } from '../quadratic-model.js';
import { quoted } from '../text.js';
import { SECTIONS } from './sections.js';
import type { Token, Tokens } from './tokens.js';

const FUNCTION_CALL = /^(?:abs|sqrt|exp|log|ln|log10|sin|cos|tan|min|max)(?=\()/i;
const DECLARATIONS = ['lower', 'upper', ...SECTIONS] as const;
/** The signs of a formula as a word processor sets them. The format takes them for letters. */
const TYPESET_SIGN = /[‐-―−﹣－＋±×·⋅∙∗＊÷∕≤≥≦≧⩽⩾＜＞＝²³]/;
const HYPHEN_AFTER = /-[^\s>]/y;

/** Collects the warnings about an LP file. */
export class Slips {
  private readonly warnings = new Set<string>();
  /** By variable: the line that first has it, and the row that last had it. */
  private readonly firstLine: number[] = [];
  private readonly lastRow: (number | undefined)[] = [];
  /** Whether it ever stands clear of a hyphen. */
  private readonly apart: boolean[] = [];
  /** A bit for each of the `DECLARATIONS` that it has had. */
  private readonly declared: number[] = [];
  private readonly repeated = new Map<number, number>();

  constructor(
    private readonly tokens: Tokens,
    private readonly model: QuadraticModel,
  ) {}

  add(line: number, text: string): void {
    this.warnings.add(`${this.tokens.fileName}, line ${line}: ${text}`);
  }

  mention(variable: number, name: Token): void {
    const { tokens } = this;
    if (variable === this.firstLine.length) {
      this.firstLine.push(name.line);
      this.lastRow.push(undefined);
      this.apart.push(false);
      this.declared.push(0);
    }
    if (this.apart[variable]) return;
    const afterHyphen = /^[^\s:<>=[]-$/.test(tokens.text.slice(Math.max(0, name.at - 2), name.at));
    this.apart[variable] = !afterHyphen && !tokens.isFollowedBy(name, HYPHEN_AFTER);
  }

  /** A term of the objective or a constraint. Gurobi merges linear ones, so there a repeat is another variable. */
  use(variable: number, row: number, linear: boolean): void {
    const isRepeat = linear && this.tokens.byGurobi && this.lastRow[variable] === row;
    if (isRepeat && !this.repeated.has(variable)) this.repeated.set(variable, this.firstLine[variable]);
    this.lastRow[variable] = row;
  }

  /** `what` is a side of its bounds, or a list that has it. */
  declare(variable: number, what: (typeof DECLARATIONS)[number], line: number): void {
    const bit = 1 << DECLARATIONS.indexOf(what);
    if (this.declared[variable] & bit && !this.repeated.has(variable)) this.repeated.set(variable, line);
    this.declared[variable] |= bit;
  }

  /** Called before any variable is added to the file's own. */
  finish(): string[] {
    const variables = [...this.firstLine.keys()];
    const names = this.model.variableNames;
    this.checkTypesetSigns(variables.filter((j) => TYPESET_SIGN.test(withoutSubscripts(names[j]))));
    const isGarbled = variables.map((j) => this.isGarbled(names[j]));
    this.addFor(
      variables.filter((j) => isGarbled[j]),
      'is read as the name of one variable. The format has no parentheses, division, functions or commas in lists',
    );
    this.addFor(
      variables.filter((j) => this.lastRow[j] === undefined && !isGarbled[j]),
      'is in neither the objective nor a constraint, so its name may be misspelt',
    );
    const joined = variables.filter((j) => !this.apart[j]);
    if (joined.length > 0 && / [-+] /.test(this.tokens.text)) {
      this.addFor(joined, 'only ever touches a "-", which is read as a minus. If that is part of a name, use "_"');
    }
    this.addFor(
      [...this.repeated.keys()],
      'is given twice. If two variables have that name, they are read as one, with the later bound',
      (j) => this.repeated.get(j)!,
    );
    return [...this.warnings];
  }

  /** One warning for all the variables with the same fault. */
  addFor(variables: readonly number[], fault: string, lineOf = (j: number) => this.firstLine[j]): void {
    if (variables.length === 0) return;
    const [first] = variables;
    const others = variables.length > 1 ? ` The same goes for ${variables.length - 1} more.` : '';
    this.add(lineOf(first), `${quoted(this.model.variableNames[first])} ${fault}.${others}`);
  }

  /** Such a sign may be part of a name, as in `Paris–Lyon` and `area_m²`, but not at its start or beside a variable. */
  private checkTypesetSigns(variables: readonly number[]): void {
    const { model, tokens } = this;
    for (const j of variables) {
      const name = model.variableNames[j];
      const signs = Array.from(withoutSubscripts(name).matchAll(new RegExp(TYPESET_SIGN, 'g')), ({ index }) => index);
      const pieces = [-1, ...signs].map((after, k) => name.slice(after + 1, signs[k]).replace(/^[\d.]+/, ''));
      if (pieces[0] !== '' && pieces.every((piece) => model.findVariable(piece) === undefined)) continue;
      const cause = `${quoted(name)} has the typographic sign "${name[signs[0]]}", which would be read as part of a name`;
      tokens.fail(`${cause}. Write formulas with + - * ^ <= >=, or rename the variable.`, this.firstLine[j]);
    }
    if (!tokens.byGurobi) this.addFor(variables, 'is read as the name of one variable, with its typographic sign');
  }

  /** Writers emit names such as `x(1,2)` and `Dallas,_Texas`, but not `(x`, `x,` or a formula of other variables. */
  private isGarbled(name: string): boolean {
    if (/^[\w.#]+$/.test(name)) return false;
    const bare = withoutSubscripts(name);
    const count = (mark: string): number => bare.split(mark).length;
    if (/^[,;]|[,;/]$/.test(bare) || count('(') !== count(')') || count('{') !== count('}')) return true;
    // A subscript in parentheses is part of the name, unless a function's name stands before it.
    const call = FUNCTION_CALL.exec(bare)?.[0].length ?? 0;
    if (!call && /[^-+,;/(]\(/.test(bare)) return false;
    const pieces = Array.from(bare.slice(call).matchAll(/[^-+*,;/()<>=]+/g), ({ 0: piece, index }) =>
      name.slice(call + index, call + index + piece.length).replace(/^[\d.]+/, ''),
    ).filter((piece) => piece !== '');
    if (pieces.length === 1 && /^[^/]+\/[\d.]+$/.test(bare)) return true;
    return pieces.length > 0 && pieces.every((piece) => piece !== name && this.model.findVariable(piece) !== undefined);
  }
}

function withoutSubscripts(name: string): string {
  return name.replace(/\[[^\]]*\]/g, (subscript) => '_'.repeat(subscript.length));
}
