// Turns one stage of a shape's program into a WebAssembly function that works on two terms at a time, with its
// registers in locals.
import { Op } from '../../graph/graph.js';
import { Step } from '../algebra.js';
import { INSTRUCTION_SIZE } from '../assembler.js';
import { Code, Scalar, Type, Vector, type Signature } from './encoding.js';

/** The instructions, and the addresses of the arrays that they name. */
export interface Layout {
  readonly code: Int32Array;
  readonly immediates: Float64Array;
  readonly memory: number;
  readonly indices: number;
  readonly point: number;
  readonly adjoints: number;
}

const OF_VECTOR: Signature = { parameters: [Type.V128], results: [Type.V128] };

/** `other(op, a, b, c)` is any operation on one lane. */
export const IMPORTS = {
  sin: OF_VECTOR,
  cos: OF_VECTOR,
  exp: OF_VECTOR,
  log: OF_VECTOR,
  other: { parameters: [Type.F64, Type.F64, Type.F64, Type.F64], results: [Type.F64] },
};
const ELEMENTARY: readonly number[] = [Op.Sin, Op.Cos, Op.Exp, Op.Log];
const OTHER = ELEMENTARY.length;

/** The first term, the one after the last, and the addresses of the results and of the Hessian's entry numbers. */
export const SIGNATURE: Signature = { parameters: [Type.I32, Type.I32, Type.I32, Type.I32], results: [] };

const enum Local {
  Term,
  End,
  Target,
  CurvatureEntries,
  /** The term's place in an array of reals, and in one of integers. */
  InReals,
  InInts,
  /** Where the number of terms is odd, the last pair's second lane is read but not written. */
  HasSecond,
  Address,
  Result,
  FirstRegister,
}

export function translate(layout: Layout, begin: number, end: number): Code {
  const translator = new Translator(layout);
  const { body } = translator;
  body.scalar(Scalar.Loop, Type.None);
  body.scalar(Scalar.Get, Local.Term).smallInt(3).scalar(Scalar.ShiftLeft).scalar(Scalar.Set, Local.InReals);
  body.scalar(Scalar.Get, Local.Term).smallInt(2).scalar(Scalar.ShiftLeft).scalar(Scalar.Set, Local.InInts);
  body.scalar(Scalar.Get, Local.Term).smallInt(1).scalar(Scalar.AddInts).scalar(Scalar.Get, Local.End);
  body.scalar(Scalar.Less).scalar(Scalar.Set, Local.HasSecond);
  for (let i = begin; i < end; i++) translator.add(i);
  body.scalar(Scalar.Get, Local.Term).smallInt(2).scalar(Scalar.AddInts).scalar(Scalar.Tee, Local.Term);
  body.scalar(Scalar.Get, Local.End).scalar(Scalar.Less).scalar(Scalar.BranchIf, 0);
  body.scalar(Scalar.End).scalar(Scalar.End);
  const locals = new Code().append([2, Local.Result - Local.InReals, Type.I32]);
  return locals
    .unsigned(1 + translator.registers.size)
    .unsigned(Type.V128)
    .append(body.bytes);
}

class Translator {
  readonly body = new Code();
  readonly registers = new Map<number, number>();

  constructor(private readonly layout: Layout) {}

  add(i: number): void {
    const { body, layout } = this;
    const [op, out, a, b, c] = layout.code.subarray(i * INSTRUCTION_SIZE, (i + 1) * INSTRUCTION_SIZE);
    const q = layout.immediates[i];
    if (op !== Step.AddResult && op !== Step.AddCurvature) {
      this.compute(op, a, b, c, q);
      return this.write(out);
    }
    this.read(a);
    if (q !== 1) body.bothLanes(q).vector(Vector.Multiply);
    this.read(b).vector(Vector.Multiply);
    if (op === Step.AddCurvature) this.zeroWhereZero(b);
    body.scalar(Scalar.Set, Local.Result);
    this.inBothLanes((lane) => this.accumulate(out, lane, op === Step.AddCurvature));
  }

  /** Leaves the instruction's value on the stack. */
  private compute(op: number, a: number, b: number, c: number, q: number): Code {
    const { body, layout } = this;
    switch (op) {
      case Step.One:
        return body.bothLanes(1);
      case Step.Input:
        return this.gather(layout.point, a);
      case Step.Weigh:
        this.gather(layout.adjoints, a);
        return this.read(b).vector(Vector.Multiply);
      case Step.Scale:
        return this.read(a).bothLanes(q).vector(Vector.Multiply);
      case Step.Shift:
        return this.read(a).bothLanes(q).vector(Vector.Add);
      case Step.AddScaled:
        this.read(a);
        this.read(b);
        if (q !== 1) body.bothLanes(q).vector(Vector.Multiply);
        return body.vector(Vector.Add);
      case Op.Multiply:
      case Op.Divide:
        this.read(a);
        return this.read(b).vector(op === Op.Multiply ? Vector.Multiply : Vector.Divide);
      case Step.Absorb:
        this.compute(Op.Multiply, a, b, c, q);
        this.zeroWhereZero(a);
        return this.zeroWhereZero(b);
      case Step.Reciprocal:
        body.bothLanes(1);
        return this.read(a).vector(Vector.Divide);
      case Op.Sqrt:
        return this.read(a).vector(Vector.Sqrt);
      default:
        if (ELEMENTARY.includes(op)) return this.read(a).scalar(Scalar.Call, ELEMENTARY.indexOf(op));
        this.callOther(op, [a, b, c], 0).vector(Vector.Splat);
        return this.callOther(op, [a, b, c], 1).vector(Vector.ReplaceLane, 1);
    }
  }

  private callOther(op: number, operands: number[], lane: number): Code {
    this.body.bothLanes(op).vector(Vector.ExtractLane, 0);
    for (const operand of operands) this.read(operand).vector(Vector.ExtractLane, lane);
    return this.body.scalar(Scalar.Call, OTHER);
  }

  private zeroWhereZero(operand: number): Code {
    return this.read(operand).bothLanes(0).vector(Vector.NotEqual).vector(Vector.And);
  }

  private read(operand: number): Code {
    const { body } = this;
    if (operand % 2 === 0) return body.scalar(Scalar.Get, this.register(operand));
    return body.scalar(Scalar.Get, Local.InReals).vector(Vector.Load).at(this.addressOf(operand));
  }

  private write(operand: number): void {
    const { body } = this;
    if (operand % 2 === 0) return void body.scalar(Scalar.Set, this.register(operand));
    body.scalar(Scalar.Set, Local.Result);
    this.inBothLanes((lane) => {
      body.scalar(Scalar.Get, Local.InReals).scalar(Scalar.Get, Local.Result);
      body.vector(Vector.StoreLane).at(this.addressOf(operand) + 8 * lane, lane);
    });
  }

  /** The two elements of `source` whose indices the operand names. */
  private gather(source: number, operand: number): Code {
    this.offsetAt(operand, 1, false);
    this.offsetAt(operand, 0, false).vector(Vector.LoadFirst).at(source);
    return this.body.vector(Vector.LoadLane).at(source, 1);
  }

  /** Adds a lane of `Result` to the target's element whose index the operand names. */
  private accumulate(operand: number, lane: number, isCurvature: boolean): void {
    const { body } = this;
    this.offsetAt(operand, lane, isCurvature).scalar(Scalar.Get, Local.Target).scalar(Scalar.AddInts);
    body.scalar(Scalar.Tee, Local.Address).scalar(Scalar.Get, Local.Address).scalar(Scalar.LoadReal).at(0);
    body.scalar(Scalar.Get, Local.Result).vector(Vector.ExtractLane, lane);
    body.scalar(Scalar.AddReals).scalar(Scalar.StoreReal).at(0);
  }

  /** Eight times a term's index. */
  private offsetAt(operand: number, lane: number, isCurvature: boolean): Code {
    const { body } = this;
    body.scalar(Scalar.Get, Local.InInts);
    if (isCurvature) body.scalar(Scalar.Get, Local.CurvatureEntries).scalar(Scalar.AddInts);
    body.scalar(Scalar.LoadInt).at((isCurvature ? 0 : this.layout.indices) + 4 * ((operand >>> 1) + lane));
    return body.smallInt(3).scalar(Scalar.ShiftLeft);
  }

  private inBothLanes(write: (lane: number) => void): void {
    write(0);
    this.body.scalar(Scalar.Get, Local.HasSecond).scalar(Scalar.If, Type.None);
    write(1);
    this.body.scalar(Scalar.End);
  }

  private addressOf(operand: number): number {
    return this.layout.memory + 8 * (operand >>> 1);
  }

  private register(operand: number): number {
    if (!this.registers.has(operand)) this.registers.set(operand, Local.FirstRegister + this.registers.size);
    return this.registers.get(operand)!;
  }
}
