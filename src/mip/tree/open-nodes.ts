import TinyQueue from 'tinyqueue';
import type { Settings } from '../../options/settings.js';
import type { Node } from './node.js';

/** Under `auto`, a dive goes on while its bound is within this share of the gap from the best bound. */
const DIVE_REACH = 0.5;
/** It backs out of this many dead ends. */
const BACKTRACKS = 3;
const BACKTRACKS_WITHOUT_INCUMBENT = 20;

/** The nodes still to be solved, and the rule that picks the next. */
export class OpenNodes {
  /** Taken from its top before any other node; each entry knows the least bound at or below it. */
  private readonly stack: { node: Node; least: number }[] = [];
  private heap = new TinyQueue<Node>([], byBound);
  /** In the present dive. */
  private deadEnds = 0;

  constructor(private readonly rule: Settings['mip_selectrule']) {}

  get size(): number {
    return this.stack.length + this.heap.length;
  }

  get bound(): number {
    return Math.min(this.stack.at(-1)?.least ?? Infinity, this.heap.peek()?.bound ?? Infinity);
  }

  /** The children of one node, the more promising first. */
  add(children: readonly Node[]): void {
    if (children.length === 0) this.deadEnds++;
    for (let k = children.length - 1; k >= 0; k--) {
      const node = children[k];
      if (this.rule === 'best_bound' || (this.rule === 'combo_1' && k > 0)) this.heap.push(node);
      else this.pile(node);
    }
  }

  take(incumbent: number): Node | undefined {
    if (this.rule === 'auto' && !this.divesOn(incumbent)) {
      for (const { node } of this.stack.splice(0)) this.heap.push(node);
      this.deadEnds = 0;
    }
    return this.stack.pop()?.node ?? this.heap.pop();
  }

  /** Nodes from another thread. */
  adopt(nodes: readonly Node[]): void {
    for (const node of nodes) this.heap.push(node);
  }

  /**
   * Offers every second one of the best nodes, or else the shallowest of the dive, and removes those that `take`
   * accepts.
   */
  offerBest(most: number, take: (node: Node) => boolean): void {
    if (this.heap.length < 2) {
      if (this.stack.length < 2 || !take(this.stack[0].node)) return;
      for (const { node } of this.stack.splice(0).slice(1)) this.pile(node);
      return;
    }
    const best = Array.from({ length: Math.min(2 * most, this.heap.length) }, () => this.heap.pop()!);
    this.adopt(best.filter((node, k) => k % 2 === 0 || !take(node)));
  }

  clear(): void {
    this.stack.length = 0;
    this.heap = new TinyQueue<Node>([], byBound);
  }

  private pile(node: Node): void {
    this.stack.push({ node, least: Math.min(node.bound, this.stack.at(-1)?.least ?? Infinity) });
  }

  private divesOn(incumbent: number): boolean {
    const next = this.stack.at(-1)?.node;
    if (!next || this.deadEnds > (incumbent < Infinity ? BACKTRACKS : BACKTRACKS_WITHOUT_INCUMBENT)) return false;
    return !(next.bound - this.bound > DIVE_REACH * (incumbent - this.bound));
  }
}

/** The lower bound first, and the deeper node among equals. */
function byBound(a: Node, b: Node): number {
  if (a.bound === b.bound) return b.depth - a.depth;
  return a.bound < b.bound ? -1 : 1;
}
