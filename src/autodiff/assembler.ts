import { Op } from '../graph/graph.js';
import { IntList, RealList } from '../graph/lists.js';
import { Step, type Formula, type Node } from './algebra.js';
import { differentiate, type Derivatives } from './differentiate.js';
import type { Callee } from './external-calls.js';
import type { Shape } from './shapes.js';

/** How many terms an instruction works on at once; few enough that the registers stay in the first cache. */
export const LANES = 128;
/** An instruction is its operator and four operands. */
export const INSTRUCTION_SIZE = 5;

/** At one x, a stage may run once the earlier ones have. */
export const enum Stage {
  Value,
  Gradient,
  Hessian,
}

/** All the terms of one shape. What they differ in is stored as arrays of `count`, one after another. */
export interface Batch {
  readonly shape: Shape;
  readonly count: number;
  /** In the machine's memory: the factors, then each constant. */
  readonly numbers: number;
  /** In its indices: the functions' columns, then each input's column, then each input's Jacobian entry. */
  readonly indices: number;
  /** In its Hessian entries: those of each pair of inputs. */
  readonly curvatures: number;
  readonly pairs: readonly number[];
  /** Stage s is the instructions from `program[s]` up to `program[s + 1]`. */
  readonly program: number[];
}

/** A call has too many operands for an instruction, whose immediate names one of these instead. */
const PIECEWISE: readonly number[] = [Op.Abs, Op.Min, Op.Max, Op.If, Op.SignPower];

export interface CallSite extends Callee {
  readonly operands: readonly number[];
}

// An operand is twice an address, plus one if it names an array over all terms rather than a register.
const register = (address: number): number => 2 * address;
const perTerm = (address: number): number => 2 * address + 1;

/** Turns shapes into straight-line programs, and lays out the memory they work on. */
export class Assembler {
  readonly code = new IntList();
  readonly immediates = new RealList();
  readonly callSites: CallSite[] = [];
  memorySize = 0;
  indexCount = 0;
  curvatureCount = 0;
  branches = false;
  isPiecewise = false;
  private freeRegisters: number[] = [];

  add(shape: Shape, count: number): Batch {
    const derivatives = differentiate(shape);
    const batch = {
      shape,
      count,
      numbers: this.reserve((1 + shape.constantCount) * count),
      indices: this.indexCount,
      curvatures: this.curvatureCount,
      pairs: derivatives.pairs,
      program: [this.immediates.length],
    };
    this.indexCount += (1 + 2 * shape.inputCount) * count;
    this.curvatureCount += derivatives.curvatures.length * count;
    this.branches ||= derivatives.branches;
    this.assemble(batch, derivatives);
    return batch;
  }

  private assemble(batch: Batch, { nodes, callees, value, gradient, curvatures }: Derivatives): void {
    const results = [[value], gradient, curvatures];
    const { steps, kept } = planStages(nodes, results);
    const place = nodes.map((node) =>
      node.op === Step.Constant ? perTerm(batch.numbers + (1 + node.immediate) * batch.count) : 0,
    );
    for (const node of kept) place[node.id] = perTerm(this.reserve(batch.count));
    const registers: number[] = [];
    for (let stage = Stage.Value; stage <= Stage.Hessian; stage++) {
      this.freeRegisters = registers.slice();
      const take = (): number => {
        if (this.freeRegisters.length > 0) return this.freeRegisters.pop()!;
        registers.push(register(this.reserve(Math.min(batch.count, LANES))));
        return registers[registers.length - 1];
      };
      this.emitSteps(batch, steps[stage], results[stage], place, take, callees);
      this.emitResults(batch, stage, results[stage], place, take);
      batch.program.push(this.immediates.length);
    }
  }

  private emitSteps(
    batch: Batch,
    steps: Node[],
    results: readonly Formula[],
    place: number[],
    take: () => number,
    callees: readonly Callee[],
  ): void {
    const readers = place.map(() => 0);
    for (const { node } of results) readers[node.id]++;
    for (const node of steps) for (const operand of node.operands) readers[operand.id]++;
    for (const node of steps) {
      const sources = [0, 0, 0];
      if (node.op === Step.Input) sources[0] = perTerm(batch.indices + (1 + node.immediate) * batch.count);
      for (let k = 0; k < node.operands.length; k++) {
        const { id } = node.operands[k];
        sources[k] = place[id];
        if (--readers[id] === 0 && place[id] % 2 === 0) this.freeRegisters.push(place[id]);
      }
      if (place[node.id] % 2 === 0) place[node.id] = take();
      this.isPiecewise ||= PIECEWISE.includes(node.op);
      let { immediate } = node;
      if (node.op === Op.Call) {
        immediate =
          this.callSites.push({ ...callees[immediate], operands: sources.slice(0, node.operands.length) }) - 1;
      }
      this.emit(node.op, place[node.id], sources[0], sources[1], sources[2], immediate);
    }
  }

  private emitResults(
    batch: Batch,
    stage: Stage,
    results: readonly Formula[],
    place: number[],
    take: () => number,
  ): void {
    const { count, indices } = batch;
    let op = Step.AddResult;
    let targets = indices;
    let weights = perTerm(batch.numbers);
    if (stage === Stage.Gradient) {
      targets += (1 + batch.shape.inputCount) * count;
    } else if (stage === Stage.Hessian && results.length > 0) {
      op = Step.AddCurvature;
      targets = batch.curvatures;
      weights = take();
      this.emit(Step.Weigh, weights, perTerm(indices), perTerm(batch.numbers), 0, 0);
    }
    results.forEach(({ scale, node }, k) => {
      if (scale !== 0) this.emit(op, perTerm(targets + k * count), place[node.id], weights, 0, scale);
    });
  }

  private emit(op: number, out: number, a: number, b: number, c: number, immediate: number): void {
    const { code } = this;
    code.push(op);
    code.push(out);
    code.push(a);
    code.push(b);
    code.push(c);
    this.immediates.push(immediate);
  }

  private reserve(size: number): number {
    this.memorySize += size;
    return this.memorySize - size;
  }
}

/** The nodes that each stage works out, in order. Costly ones are `kept` for later stages; cheap ones are redone. */
function planStages(nodes: readonly Node[], results: (readonly Formula[])[]): { steps: Node[][]; kept: Set<Node> } {
  const done = nodes.map(() => false);
  const kept = new Set<Node>();
  const steps = results.map((formulas) => {
    const needed = nodes.map(() => false);
    for (const { scale, node } of formulas) if (scale !== 0) needed[node.id] = true;
    const order: Node[] = [];
    for (let id = nodes.length - 1; id >= 0; id--) {
      const node = nodes[id];
      if (!needed[id] || node.op === Step.Constant) continue;
      if (done[id] && !isCheap(node.op)) kept.add(node);
      else {
        done[id] = true;
        order.push(node);
        for (const operand of node.operands) needed[operand.id] = true;
      }
    }
    return order.reverse();
  });
  return { steps, kept };
}

function isCheap(op: number): boolean {
  return op === Op.Multiply || (op >= Step.One && op <= Step.Absorb);
}
