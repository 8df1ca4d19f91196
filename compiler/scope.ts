import type ts from 'typescript';
import type { Frame } from './frame.js';
import type { Local, Value } from './values.js';

type Inliner = (node: ts.FunctionLikeDeclaration, outer: Scope, args: readonly Value[]) => Value;

/** The names that are visible at a place in the source, and where its `return`, `break` and `continue` go. */
export class Scope {
  exit?: { readonly label: string; result?: Local };
  loop?: { readonly end: string; readonly next: string };
  private readonly names = new Map<string, Value>();

  constructor(
    readonly frame: Frame,
    private readonly inliner: Inliner,
    private readonly outer?: Scope,
  ) {
    this.exit = outer?.exit;
    this.loop = outer?.loop;
  }

  inner(): Scope {
    return new Scope(this.frame, this.inliner, this);
  }

  /** The scope at the top of a module. */
  top(): Scope {
    return new Scope(this.frame, this.inliner);
  }

  define(name: string, value: Value): void {
    this.names.set(name, value);
  }

  find(name: string): Value | undefined {
    return this.names.get(name) ?? this.outer?.find(name);
  }

  /** A function that closes over this scope. */
  closure(node: ts.FunctionLikeDeclaration): Extract<Value, { kind: 'function' }> {
    return { kind: 'function', inline: (args) => this.inliner(node, this, args) };
  }
}
