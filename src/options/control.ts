/** The names and number that a control answers to, beside its key in the table. */
interface Identity {
  /** Knitro's id; Xpress adds 100000. */
  readonly id: number;
  /** Without `XKTR_PARAM_`, where it is not the name in capitals. The first is the current spelling. */
  readonly xpress?: readonly string[];
  readonly aliases?: readonly string[];
}

export interface Range {
  readonly min: number;
  readonly max: number;
  /** Whether `min` itself is ruled out. */
  readonly open?: boolean;
}

export interface NumberControl extends Identity, Range {
  readonly type: 'real' | 'integer';
  readonly default: number;
}

export interface ChoiceControl<Words extends Record<string, number> = Record<string, number>> extends Identity {
  readonly type: 'choice';
  readonly default: string;
  /** Each word and its number. */
  readonly words: Words;
  /** What later Knitro releases call the same values. */
  readonly synonyms?: Readonly<Record<string, string>>;
}

export type Control = NumberControl | ChoiceControl;

type Extras = Omit<Identity, 'id'>;

export const LARGEST_INTEGER = 2 ** 31 - 1;

export function real(id: number, initial: number, extras: Extras & Partial<Range> = {}): NumberControl {
  return { type: 'real', id, default: initial, min: 0, max: Infinity, ...extras };
}

export function integer(id: number, initial: number, extras: Extras & Partial<Range> = {}): NumberControl {
  return { type: 'integer', id, default: initial, min: 0, max: LARGEST_INTEGER, ...extras };
}

export function choice<const Words extends Record<string, number>>(
  id: number,
  initial: NoInfer<keyof Words & string>,
  words: Words,
  extras: Extras & { synonyms?: Record<string, NoInfer<keyof Words & string>> } = {},
): ChoiceControl<Words> {
  return { type: 'choice', id, default: initial, words, ...extras };
}
