import { describe, modelError } from '../core/checks.js';
import type { Expression } from './handles.js';
import { labelOf } from './keys.js';
import type { Many } from './shapes.js';
import type { SparseMatrix } from './sparse.js';
import { type Build, TemplateParser } from './template-parser.js';
import { TemplateSource } from './template-tokens.js';

/** What a template may hold. A function must be called there, and strings go only in a constraint's name. */
export type TemplateValue = Many<Expression> | SparseMatrix | ((...operands: never[]) => unknown) | string;

// JavaScript gives each call site one strings array for good, so each is parsed once.
const expressions = new WeakMap<TemplateStringsArray, Build>();
const relations = new WeakMap<TemplateStringsArray, { label: readonly string[]; build: Build }>();

export function isTemplate(value: unknown): value is TemplateStringsArray {
  return Array.isArray(value) && 'raw' in value;
}

/**
 * An expression written as mathematics. Interpolated values are data, and never become part of the text.
 *
 * @example expr`${a} * exp(-${k} * ${t}) + 1`
 */
export function expr(strings: TemplateStringsArray, ...values: number[]): number;
export function expr(strings: TemplateStringsArray, ...values: TemplateValue[]): Expression;
/** TypeScript cannot read a template, so one whose value is an array says so: expr<Expression[]>`2 * ${x}`. */
export function expr<T extends Many<Expression>>(strings: TemplateStringsArray, ...values: TemplateValue[]): T;
export function expr(strings: TemplateStringsArray, ...values: TemplateValue[]): unknown {
  let build = expressions.get(strings);
  if (!build) {
    if (!isTemplate(strings)) throw modelError(`expr is a tag, as in expr\`…\`. It cannot take ${describe(strings)}.`);
    const source = new TemplateSource(strings);
    if (source.label.length > 0) throw source.errorAt(source.text.indexOf(':'), 'Only a constraint can have a name.');
    build = new TemplateParser(source).wholeExpression();
    expressions.set(strings, build);
  }
  return build(values);
}

/** The relations or rules that a template states, and the name before its colon if it has one. */
export function namedRelation(
  strings: TemplateStringsArray,
  values: readonly unknown[],
): [string | undefined, unknown] {
  let parsed = relations.get(strings);
  if (!parsed) {
    const source = new TemplateSource(strings);
    parsed = { label: source.label, build: new TemplateParser(source).wholeRelation() };
    relations.set(strings, parsed);
  }
  const { label, build } = parsed;
  const name = label.length > 0 ? label.reduce((text, piece, i) => text + labelOf(values[i - 1]) + piece) : undefined;
  return [name, build(values)];
}
