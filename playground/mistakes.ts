// What is wrong with the user's program, and on which line.
import { TemplateError } from '../src/modelling/template-tokens.js';

/** For errors whose stack does not lead into the program. */
const places = new WeakMap<object, number | undefined>();

export function placedAt<Thrown>(line: number | undefined, error: Thrown): Thrown {
  if (error instanceof Error && !places.get(error)) places.set(error, line);
  return error;
}

export function lineOf(error: Error): number | undefined {
  const frame = /blob:.*:(\d+):\d+/.exec(error.stack ?? '');
  if (!frame) return places.get(error);
  return Number(frame[1]) + (error instanceof TemplateError ? error.linesDown : 0);
}

/** What programs most often ask of a result, a fit or a solver. */
const ANSWER_FIELDS = ['status', 'message', 'objective', 'x', 'value', 'dual', 'parameters', 'predict', 'solve'];

/** Makes a promise that is taken for its answer say so, where it would give undefined. */
export function needingAwait<T>(promise: Promise<T>): Promise<T> {
  for (const name of ANSWER_FIELDS) {
    const get = (): never => {
      throw new Error(`This is a promise, which has no "${name}". Put "await" before the call that gives it.`);
    };
    Object.defineProperty(promise, name, { get });
  }
  return promise;
}

function lineAt(text: string, position: number): number {
  return text.slice(0, position).split('\n').length;
}

/** "${" that meets another, or the end of its template, before any "}". A backtick after expr opens an inner one. */
const UNCLOSED = /\$\{[^{}`]*(\$\{|(?<!expr(<.*>)?)`|$)/;

/** A parser notices a missing "}" only where it can go no further, which may be many lines on, or at no line. */
export function syntaxMistake(error: Error & { loc?: { line: number } }, text: string): Error {
  const uncommented = text.replace(/^\s*\/\/.*/gm, (comment) => comment.replace(/./g, ' '));
  const unclosed = UNCLOSED.exec(uncommented);
  const opened = unclosed && lineAt(text, unclosed.index);
  if (opened && opened <= (error.loc?.line ?? Infinity)) {
    return placedAt(opened, new SyntaxError('A "${" has no closing "}".'));
  }
  const line = error.loc?.line ?? lineAt(text, text.trimEnd().length);
  return placedAt(line, new SyntaxError(error.message.replace(/ \(\d+:\d+\)$/, '')));
}
