import { Step, type Node } from '../autodiff/algebra.js';
import * as kernel from '../autodiff/kernels.js';
import { Op } from '../graph/graph.js';
import type { Program, Schedule } from './program.js';
import { VoigtMemory } from './voigt-memory.js';

/** Runs a program over a block of rows. Each node has a register, with a lane for each row. */
export class Tape {
  readonly registers: Float64Array;
  private voigts?: VoigtMemory;

  constructor(
    { nodes, constants }: Program,
    private readonly lanes: number,
    private readonly rows: number,
  ) {
    this.registers = new Float64Array(nodes.length * lanes);
    for (const node of nodes)
      if (node.op === Step.Constant) this.registers[this.placeOf(node)] = constants[node.immediate];
  }

  placeOf({ id }: Node): number {
    return id * this.lanes;
  }

  /** Works out what is the same in all of so many rows, from the first lane of each parameter. */
  prepare({ uniform, spread }: Schedule, count: number): void {
    const r = this.registers;
    for (const node of uniform) this.compute(node, 1, 0);
    for (const node of spread) {
      const place = this.placeOf(node);
      for (let i = 1; i < count; i++) r[place + i] = r[place];
    }
  }

  run({ varying }: Schedule, count: number, first: number): void {
    for (const node of varying) this.compute(node, count, first);
  }

  private compute({ id, op, operands, immediate }: Node, count: number, first: number): void {
    const { registers: r, lanes } = this;
    const out = id * lanes;
    if (op === Step.One) return kernel.ones(r, out, count);
    const a = operands[0].id * lanes;
    const b = operands.length > 1 ? operands[1].id * lanes : a;
    switch (op) {
      case Op.Multiply:
        return kernel.multiply(r, out, a, b, count);
      case Step.AddScaled:
        return kernel.addScaled(r, out, a, b, immediate, count);
      case Step.Scale:
        return kernel.scale(r, out, a, immediate, count);
      case Step.Shift:
        return kernel.shift(r, out, a, immediate, count);
      case Step.Absorb:
        return kernel.absorb(r, out, a, b, count);
      case Step.Reciprocal:
        return kernel.reciprocal(r, out, a, count);
      case Step.LowerPower:
        return kernel.lowerPower(r, out, a, b, operands[2].id * lanes, count);
      case Op.Divide:
        return kernel.divide(r, out, a, b, count);
      case Op.Exp:
        return kernel.exp(r, out, a, count);
      case Op.If:
        return kernel.select(r, out, a, b, operands[2].id * lanes, count);
      case Op.Faddeeva:
      case Op.FaddeevaRe1:
      case Op.FaddeevaIm1:
        return (this.voigts ??= new VoigtMemory(this.rows)).apply(r, op, out, a, b, count, first);
      default:
        return kernel.apply(r, op, out, a, b, count);
    }
  }
}
