// The factorable form (McCormick 1976; Smith and Pantelides 1999): linear rows over the model's variables and further
// columns, each of which is one product, quotient or function of earlier ones.
import type { Curve } from '../../analysis/curves.js';

/** constant + Σ coefficient·column */
export interface Affine {
  readonly constant: number;
  readonly entries: ReadonlyMap<number, number>;
}

/** scale·column + shift */
interface Argument {
  readonly column: number;
  readonly scale: number;
  readonly shift: number;
}

/** What a further column equals. */
type Definition =
  | { readonly kind: 'sum'; readonly entries: ReadonlyMap<number, number> }
  | { readonly kind: 'product' | 'quotient'; readonly left: number; readonly right: number }
  | ({ readonly kind: 'curve'; readonly curve: Curve } & Argument)
  /** Held only by rows. */
  | { readonly kind: 'free' };

interface FormRow {
  readonly sum: Affine;
  readonly lower: number;
  readonly upper: number;
  /**
   * Set if it follows from the definitions, and only makes a relaxation tighter. One that is `spare` is not worth any
   * column that nothing else needs.
   */
  readonly implied?: 'kept' | 'spare';
}

export function constant(value: number): Affine {
  return { constant: value, entries: new Map() };
}

export function columnOf(column: number, coefficient = 1): Affine {
  return { constant: 0, entries: new Map([[column, coefficient]]) };
}

/** offset + Σ weight·part */
export function combination(parts: Iterable<readonly [weight: number, part: Affine]>, offset = 0): Affine {
  const entries = new Map<number, number>();
  for (const [weight, part] of parts) {
    offset += weight * part.constant;
    for (const [j, a] of part.entries) {
      const total = (entries.get(j) ?? 0) + weight * a;
      if (total === 0) entries.delete(j);
      else entries.set(j, total);
    }
  }
  return { constant: offset, entries };
}

export function times(weight: number, part: Affine, offset = 0): Affine {
  return combination([[weight, part]], offset);
}

/** a + weight·b */
export function plus(a: Affine, b: Affine, weight = 1): Affine {
  return combination([
    [1, a],
    [weight, b],
  ]);
}

export function operandsOf(definition: Definition | undefined): number[] {
  if (!definition || definition.kind === 'free') return [];
  if (definition.kind === 'sum') return [...definition.entries.keys()];
  return definition.kind === 'curve' ? [definition.column] : [definition.left, definition.right];
}

/** A form that is being written. Equal terms share one column. */
export class Form {
  /** By column; undefined for the model's own variables, which come first. */
  readonly definitions: (Definition | undefined)[];
  readonly lower: number[];
  readonly upper: number[];
  readonly integer: boolean[];
  rows: FormRow[] = [];
  /** To be minimised. */
  objective = constant(0);
  private readonly known = new Map<string, number>();

  constructor(lower: Float64Array, upper: Float64Array, integer: Uint8Array) {
    this.lower = [...lower];
    this.upper = [...upper];
    this.integer = Array.from(integer, Boolean);
    this.definitions = this.lower.map(() => undefined);
  }

  isBinary(j: number): boolean {
    return this.integer[j] && this.lower[j] >= 0 && this.upper[j] <= 1;
  }

  require(sum: Affine, lower: number, upper: number): void {
    this.rows.push({ sum, lower, upper });
  }

  /** Says that two sums are equal by their definitions. */
  tie(a: Affine, b: Affine, implied: FormRow['implied']): void {
    this.rows.push({ sum: plus(a, b, -1), lower: 0, upper: 0, implied });
  }

  free(lower: number, upper: number, integer = false): number {
    return this.define(`free ${this.lower.length}`, { kind: 'free' }, integer, lower, upper);
  }

  /** Of two different columns. */
  product(a: number, b: number): number {
    const [left, right] = a < b ? [a, b] : [b, a];
    const binary = this.isBinary(a) && this.isBinary(b);
    const integer = this.integer[a] && this.integer[b];
    return this.define(`${left}*${right}`, { kind: 'product', left, right }, integer, ...(binary ? [0, 1] : []));
  }

  quotient(left: number, right: number): number {
    return this.define(`${left}/${right}`, { kind: 'quotient', left, right }, false);
  }

  curve(curve: Curve, argument: Argument, lower?: number, upper?: number): number {
    const { column, scale, shift } = argument;
    const { exponent = NaN } = curve;
    const isWhole = this.integer[column] && exponent > 0 && [exponent, scale, shift].every(Number.isInteger);
    const key = `${curve.key} ${column} ${scale} ${shift}`;
    return this.define(key, { kind: 'curve', curve, ...argument }, isWhole || !!curve.treads, lower, upper);
  }

  /** A sum that is not constant, in terms of one column. Its multiples get the same one. */
  argumentOf({ constant: shift, entries }: Affine): Argument {
    const sorted = [...entries].sort(([i], [j]) => i - j);
    if (sorted.length === 1) return { column: sorted[0][0], scale: sorted[0][1], shift };
    const integer = sorted.every(([j, a]) => this.integer[j] && Number.isSafeInteger(a));
    const size = sorted.reduce((most, [, a]) => (integer ? gcd(most, Math.abs(a)) : Math.max(most, Math.abs(a))), 0);
    const scale = Math.sign(sorted[0][1]) * size;
    const scaled = sorted.map(([j, a]) => [j, a / scale] as const);
    return {
      column: this.define(`sum ${scaled.join()}`, { kind: 'sum', entries: new Map(scaled) }, integer),
      scale,
      shift,
    };
  }

  /** The same, with no shift. */
  factorOf(sum: Affine): Argument {
    const argument = this.argumentOf(sum);
    const { column, scale, shift } = argument;
    if (shift === 0) return argument;
    return this.argumentOf({ constant: 0, entries: new Map([[column, scale]]).set(this.one(), shift) });
  }

  private one(): number {
    return this.define('one', { kind: 'free' }, true, 1, 1);
  }

  private define(key: string, definition: Definition, integer: boolean, lower = -Infinity, upper = Infinity): number {
    if (!this.known.has(key)) {
      this.known.set(key, this.definitions.push(definition) - 1);
      this.lower.push(lower);
      this.upper.push(upper);
      this.integer.push(integer);
    }
    return this.known.get(key)!;
  }
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
