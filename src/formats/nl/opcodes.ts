import { Op } from '../../graph/graph.js';

/** The operators that are one node of the graph, by their number in the file. */
export const OPCODES: readonly (readonly [number, Op])[] = [
  [0, Op.Add],
  [1, Op.Subtract],
  [2, Op.Multiply],
  [3, Op.Divide],
  [4, Op.Remainder],
  [5, Op.Power],
  [11, Op.Min],
  [12, Op.Max],
  [13, Op.Floor],
  [14, Op.Ceil],
  [15, Op.Abs],
  [16, Op.Negate],
  [20, Op.Or],
  [21, Op.And],
  [22, Op.Less],
  [23, Op.LessEqual],
  [24, Op.Equal],
  [34, Op.Not],
  [35, Op.If],
  [37, Op.Tanh],
  [38, Op.Tan],
  [39, Op.Sqrt],
  [40, Op.Sinh],
  [41, Op.Sin],
  [42, Op.Log10],
  [43, Op.Log],
  [44, Op.Exp],
  [45, Op.Cosh],
  [46, Op.Cos],
  [47, Op.Atanh],
  [48, Op.Atan2],
  [49, Op.Atan],
  [50, Op.Asinh],
  [51, Op.Asin],
  [52, Op.Acosh],
  [53, Op.Acos],
  [54, Op.Sum],
  [79, Op.Logistic],
  [80, Op.SignPower],
];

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
