import { Op } from '../graph/graph.js';
import { Space } from '../wasm/space.js';
import { Step } from './algebra.js';
import { INSTRUCTION_SIZE, LANES, Stage, type Assembler, type Batch, type CallSite } from './assembler.js';
import type { ExternalCalls } from './external-calls.js';
import * as kernel from './kernels.js';
import { compilePrograms } from './large-models.js';
import type { Program } from './programs/programs.js';

/** Runs the shapes' programs: compiled where they have many terms, or else interpreted over many terms at a time. */
export class Machine {
  readonly memory: Float64Array;
  readonly indices: Int32Array;
  /** The Hessian entry of each second derivative; set before the Hessian stage first runs. */
  curvatureEntries: Int32Array = new Int32Array(0);
  private readonly callSites: readonly CallSite[];
  private readonly code: Int32Array;
  private readonly immediates: Float64Array;
  private programs: Map<Batch, Program[]> | undefined;

  /** `point` and `adjoints` hold each column's value and its weight in the Lagrangian. */
  constructor(
    assembler: Assembler,
    private readonly point: Float64Array,
    private readonly adjoints: Float64Array,
    private readonly calls: ExternalCalls,
    private readonly space: Space,
  ) {
    this.callSites = assembler.callSites;
    this.code = assembler.code.data;
    this.immediates = assembler.immediates.data;
    this.memory = space.reals(assembler.memorySize);
    // A compiled program reads one index beyond an odd number of terms.
    this.indices = space.ints(assembler.indexCount + 1);
  }

  compile(batches: readonly Batch[]): void {
    const { code, immediates, memory, indices, point, adjoints, space } = this;
    if (![memory, indices, point, adjoints].every((array) => space.holds(array))) return;
    const addresses = {
      memory: memory.byteOffset,
      indices: indices.byteOffset,
      point: point.byteOffset,
      adjoints: adjoints.byteOffset,
    };
    this.programs = compilePrograms(batches, { code, immediates, ...addresses }, space);
  }

  /** Adds to `target` the results of the terms `from … to - 1`. */
  run(batch: Batch, stage: Stage, from: number, to: number, target: Float64Array): void {
    const { space, curvatureEntries } = this;
    const program = this.programs?.get(batch)?.[stage];
    if (program && space.holds(target) && (stage !== Stage.Hessian || space.holds(curvatureEntries)))
      return program(from, to, target.byteOffset, curvatureEntries.byteOffset);
    const begin = batch.program[stage];
    const end = batch.program[stage + 1];
    for (let term = from; term < to; term += LANES) this.execute(begin, end, term, Math.min(LANES, to - term), target);
  }

  /** The same call, with all that it looks up done once. */
  bound(batch: Batch, stage: Stage, from: number, to: number, target: Float64Array): () => void {
    const program = this.programs?.get(batch)?.[stage];
    if (!program || !this.space.holds(target) || (stage === Stage.Hessian && !this.space.holds(this.curvatureEntries)))
      return () => this.run(batch, stage, from, to, target);
    return program.bind(undefined, from, to, target.byteOffset, this.curvatureEntries.byteOffset);
  }

  private execute(begin: number, end: number, term: number, lanes: number, target: Float64Array): void {
    const { code, immediates, indices, curvatureEntries, memory: r } = this;
    for (let i = begin, at = begin * INSTRUCTION_SIZE; i < end; i++, at += INSTRUCTION_SIZE) {
      const op = code[at];
      const out = address(code[at + 1], term);
      const a = address(code[at + 2], term);
      const b = address(code[at + 3], term);
      if (op === Op.Multiply) kernel.multiply(r, out, a, b, lanes);
      else if (op === Step.Input) kernel.gather(r, out, this.point, indices, a, lanes);
      else if (op === Step.AddScaled) kernel.addScaled(r, out, a, b, immediates[i], lanes);
      else if (op === Op.Call) this.call(this.callSites[immediates[i]], out, term, lanes);
      else if (op < Step.Weigh) this.compute(i, out, a, b, address(code[at + 4], term), lanes);
      else if (op === Step.Weigh) {
        kernel.gather(r, out, this.adjoints, indices, a, lanes);
        kernel.multiply(r, out, out, b, lanes);
      } else {
        const curvature = op === Step.AddCurvature;
        kernel.scatter(r, target, curvature ? curvatureEntries : indices, out, a, b, immediates[i], curvature, lanes);
      }
    }
  }

  private call(site: CallSite, out: number, term: number, lanes: number): void {
    const { memory } = this;
    for (let lane = 0; lane < lanes; lane++) {
      const point = site.operands.map((operand) => memory[address(operand, term) + lane]);
      memory[out + lane] = this.calls.evaluate(site, point, lane);
    }
  }

  private compute(i: number, out: number, a: number, b: number, c: number, lanes: number): void {
    const r = this.memory;
    const op = this.code[i * INSTRUCTION_SIZE];
    switch (op) {
      case Step.One:
        return kernel.ones(r, out, lanes);
      case Step.Scale:
        return kernel.scale(r, out, a, this.immediates[i], lanes);
      case Step.Shift:
        return kernel.shift(r, out, a, this.immediates[i], lanes);
      case Step.Absorb:
        return kernel.absorb(r, out, a, b, lanes);
      case Step.Reciprocal:
        return kernel.reciprocal(r, out, a, lanes);
      case Step.LowerPower:
        return kernel.lowerPower(r, out, a, b, c, lanes);
      case Op.Divide:
        return kernel.divide(r, out, a, b, lanes);
      case Op.Sqrt:
        return kernel.sqrt(r, out, a, lanes);
      case Op.Exp:
        return kernel.exp(r, out, a, lanes);
      case Op.Log:
        return kernel.log(r, out, a, lanes);
      case Op.Sin:
        return kernel.sin(r, out, a, lanes);
      case Op.Cos:
        return kernel.cos(r, out, a, lanes);
      case Op.If:
        return kernel.select(r, out, a, b, c, lanes);
      default:
        return kernel.apply(r, op, out, a, b, lanes);
    }
  }
}

function address(operand: number, term: number): number {
  return (operand >>> 1) + (term & -(operand & 1));
}
