import type { Code } from '../../core/status.js';
import { restricted, type Node } from './node.js';

/** What a thread tells the others in one round of a shared search. */
export interface Message {
  /** Whether the thread posts no more, and the ending that it has met, if any. */
  readonly isLast: boolean;
  readonly ending: Code | undefined;
  /** The bound of all the nodes that it has been given, including those that it donates in this message. */
  readonly bound: number;
  /** The number and the bound of the open nodes that it keeps. */
  readonly openNodes: number;
  readonly openBound: number;
  /** Its counts since the search was shared out, in the order of `Counts`. */
  readonly work: ArrayLike<number>;
  /** Its incumbent, if that is new to the others. */
  readonly solution: ArrayLike<number>;
  /** Its new pseudo-cost observations, as `Pseudocosts.learn` takes them. */
  readonly observations: ArrayLike<number>;
  readonly receiver: number;
  /** The nodes that it donates to `receiver`, each as `packNode` gives it. */
  readonly donated: readonly ArrayLike<number>[];
}

export function packMessage(fields: Message): Float64Array {
  const { isLast, ending = NaN, bound, openNodes, openBound, receiver, work, solution, observations, donated } = fields;
  const head = [Number(isLast), ending, bound, openNodes, openBound, receiver];
  const parts = [head, work, solution, observations, ...donated];
  const message = new Float64Array(parts.reduce((length, part) => length + 1 + part.length, 0));
  let at = 0;
  for (const part of parts) {
    message[at++] = part.length;
    message.set(part, at);
    at += part.length;
  }
  return message;
}

export function unpackMessage(message: Float64Array): Message {
  const parts: Float64Array[] = [];
  for (let at = 0; at < message.length; at += 1 + message[at])
    parts.push(message.subarray(at + 1, at + 1 + message[at]));
  const [[last, code, bound, openNodes, openBound, receiver], work, solution, observations, ...donated] = parts;
  const ending = Number.isNaN(code) ? undefined : (code as Code);
  return { isLast: last === 1, ending, bound, openNodes, openBound, receiver, work, solution, observations, donated };
}

/** A node as its bounds alone, which mean the same to any thread's relaxation. */
export function packNode({ depth, bound, restrictions }: Node): number[] {
  const ranges = new Map<number, number[]>();
  for (let each = restrictions; each; each = each.earlier) {
    const [variable, lower, upper] = ranges.get(each.variable) ?? [each.variable, -Infinity, Infinity];
    ranges.set(variable, [variable, Math.max(lower, each.lower), Math.min(upper, each.upper)]);
  }
  return [depth, bound].concat([...ranges.values()].flat());
}

export function unpackNode(packed: ArrayLike<number>): Node {
  const narrowings = [];
  for (let at = 2; at < packed.length; at += 3) {
    // Without `| 0`, V8 would store the index as a double in every node.
    narrowings.push({ variable: packed[at] | 0, lower: packed[at + 1], upper: packed[at + 2] });
  }
  return { restrictions: restricted(undefined, narrowings), depth: packed[0] | 0, bound: packed[1] };
}
