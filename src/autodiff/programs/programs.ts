import { lazy } from '../../core/lazy.js';
import { Op } from '../../graph/graph.js';
import { choose } from '../../graph/operations.js';
import { OPERATIONS } from '../../graph/table.js';
import { fromHex } from '../../wasm/hex.js';
import type { Space } from '../../wasm/space.js';
import { Step } from '../algebra.js';
import { INSTRUCTION_SIZE, Stage, type Batch } from '../assembler.js';
import { lowerPowerOf } from '../kernels.js';
import { encodeModule } from './encoding.js';
import { kernelsHex } from './math.generated.js';
import { IMPORTS, SIGNATURE, translate, type Layout } from './translate.js';

/** See `SIGNATURE`. There must be at least one term. */
export type Program = (from: number, to: number, target: number, curvatureEntries: number) => void;

/** In one solve, a shape with fewer terms does not repay its compilation. */
const LEAST_TERMS = 24;

const elementary = lazy(
  () => new WebAssembly.Instance(new WebAssembly.Module(fromHex(kernelsHex)), { host: Math as never }).exports,
);

function other(op: number, a: number, b: number, c: number): number {
  if (op === Step.LowerPower) return lowerPowerOf(a, b, c);
  return op === Op.If ? choose(a, b, c) : OPERATIONS[op].value(a, b);
}

/** The program of each stage, for the batches that carry the work. A function of the user's needs the interpreter. */
export function compilePrograms(
  batches: readonly Batch[],
  layout: Layout,
  { heap, isPooled }: Space,
): Map<Batch, Program[]> {
  const chosen = batches.filter((batch) => (isPooled || batch.count >= LEAST_TERMS) && !hasCalls(batch, layout));
  if (chosen.length === 0) return new Map();
  const stages = [Stage.Value, Stage.Gradient, Stage.Hessian];
  const bodies = chosen.flatMap(({ program }) =>
    stages.map((stage) => translate(layout, program[stage], program[stage + 1])),
  );
  const module = new WebAssembly.Module(encodeModule(IMPORTS, SIGNATURE, bodies));
  const { exports } = new WebAssembly.Instance(module, { host: { ...elementary(), other, memory: heap!.memory } });
  return new Map(
    chosen.map((batch, k) => [batch, stages.map((stage) => exports[stages.length * k + stage] as Program)]),
  );
}

function hasCalls({ program }: Batch, { code }: Layout): boolean {
  for (let i = program[0]; i < program[program.length - 1]; i++)
    if (code[i * INSTRUCTION_SIZE] === Op.Call) return true;
  return false;
}
