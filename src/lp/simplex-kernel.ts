import { fromHex } from '../wasm/hex.js';

/** The exports of assembly/simplex/index.ts, which works on the scaled program. Variable n + i is minus row i's value. */
export interface SimplexKernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  /** Makes room for a program without rows, whose columns are all at their lower bounds. */
  initialise(columns: number, rowCapacity: number): void;
  reserveRows(capacity: number): void;
  setBounds(variable: number, lower: number, upper: number, tolerance: number): void;
  setCost(column: number, cost: number): void;
  /** Call after a series of `setCost`. */
  adoptCosts(): void;
  addEntry(column: number, value: number): void;
  /** Makes a row of the entries added since the last. Its logical is basic. */
  closeRow(): void;
  markRow(row: number): void;
  dropMarkedRows(): void;
  setStatus(variable: number, status: number): void;
  solve(maxIterations: number, cutoff: number, primalFirst: boolean): number;
  iterationsLeft(): number;
  discardFactors(): void;
  save(): void;
  restore(): void;
  /** If the variable is basic, writes its row of the basis's inverse at `inverseRowAddress`. */
  invertRowOf(variable: number): number;
  /** Addresses are unsigned, so they need `>>> 0`, and last until the next `reserveRows`. */
  valueAddress(): number;
  reducedAddress(): number;
  statusAddress(): number;
  inverseRowAddress(): number;
}

let compiled: WebAssembly.Module | undefined;

/** Compiles the simplex method, once. A `DualSimplex` can be made only after this. */
export async function loadSimplex(): Promise<void> {
  if (compiled) return;
  const { kernelsHex } = await import('./simplex-kernel.generated.js');
  compiled = await WebAssembly.compile(fromHex(kernelsHex));
}

/** The simplex method with a memory of its own. */
export function instantiateSimplex(): SimplexKernel {
  if (!compiled) throw new Error('loadSimplex() has not finished.');
  return new WebAssembly.Instance(compiled).exports as unknown as SimplexKernel;
}
