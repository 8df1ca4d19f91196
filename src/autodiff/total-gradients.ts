import { groupByKey } from '../core/grouping.js';
import { absorbingProduct } from './kernels.js';
import type { LiftedFunctions } from './lifted.js';
import type { RowCombinations } from './row-combinations.js';

/**
 * The gradients in x of chosen lifted functions. An intermediate that serves one function alone is swept in reverse
 * as part of it; only one that serves several has its own gradient stored. So a long chain costs its length, whether
 * it ends in one function of many variables or feeds many functions of few.
 */
export class TotalGradients {
  /** For each function with a stored gradient, its number as a source in the combinations. */
  readonly source: Int32Array;
  /** The function whose gradient each one is part of; `functions` if none. */
  private readonly owner: Int32Array;
  private readonly adjoints: Float64Array;

  /** Appends the rows to `rows`, in the order of the functions. Their coefficients come from `scalePartials`. */
  constructor(
    private readonly lifted: LiftedFunctions,
    isWanted: (f: number) => boolean,
    rows: RowCombinations,
  ) {
    const { n, functions } = lifted;
    const { start, column } = lifted.jacobian;
    const owner = (this.owner = lifted.space.adopt(findOwners(lifted, isWanted)));
    const members = groupByKey(owner, functions + 1);
    this.source = new Int32Array(functions);
    this.adjoints = lifted.space.reals(lifted.intermediates);
    for (let root = 0; root < functions; root++) {
      if (owner[root] !== root) continue;
      for (let place = members.start[root]; place < members.start[root + 1]; place++) {
        const f = members.items[place];
        for (let k = start[f]; k < start[f + 1]; k++) {
          const j = column[k];
          if (j < n) rows.add(j, k);
          else if (owner[j - n] === j - n) rows.add(this.source[j - n], k);
        }
      }
      this.source[root] = rows.endRow();
    }
  }

  /**
   * Writes each lifted Jacobian entry times the derivative of its function's owner in that function.
   * @compiled if resident(scaled)
   */
  scalePartials(scaled: Float64Array, absorbing: boolean): void {
    const { owner, adjoints } = this;
    const { n, functions } = this.lifted;
    const { start, column, value } = this.lifted.jacobian;
    adjoints.fill(0);
    for (let f = functions - 1; f >= 0; f--) {
      if (owner[f] === functions) continue;
      const adjoint = owner[f] === f ? 1 : adjoints[f];
      for (let k = start[f], end = start[f + 1]; k < end; k++) {
        scaled[k] = absorbing ? absorbingProduct(adjoint, value[k]) : adjoint * value[k];
        if (column[k] >= n) adjoints[column[k] - n] += scaled[k];
      }
    }
  }
}

function findOwners({ n, functions, jacobian }: LiftedFunctions, isWanted: (f: number) => boolean): Int32Array {
  const { start, column } = jacobian;
  const owner = new Int32Array(functions).fill(functions);
  for (let f = functions - 1; f >= 0; f--) {
    if (isWanted(f)) owner[f] = f;
    if (owner[f] === functions) continue;
    for (let k = start[f + 1] - 1; k >= start[f] && column[k] >= n; k--) {
      const used = column[k] - n;
      owner[used] = owner[used] === functions || owner[used] === owner[f] ? owner[f] : used;
    }
  }
  return owner;
}
