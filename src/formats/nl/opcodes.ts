import type { Op } from '../../graph/graph.js';
import { OPERATIONS } from '../../graph/table.js';

/** The operators that are one node of the graph, by their number in the file. */
export const OPCODES: readonly (readonly [number, Op])[] = Object.entries(OPERATIONS).flatMap(([op, { opcode }]) =>
  opcode === undefined ? [] : [[opcode, Number(op)] as const],
);

/** The characters that open a record. */
export const enum Key {
  Call = 102, // f
  String = 104, // h
  Long = 108, // l
  Real = 110, // n
  Operator = 111, // o
  Short = 115, // s
  Variable = 118, // v
}

/** The kinds of record in the r and b segments. */
export const enum BoundKind {
  Range,
  Upper,
  Lower,
  Free,
  Equal,
  Complement,
}
