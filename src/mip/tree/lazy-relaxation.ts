import type { Box } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import { fractionalAmong } from '../box.js';
import { isSolved, startFrom, type NodeStart, type Relaxed } from './relaxation.js';
import { SimplexRelaxation } from './simplex-relaxation.js';

/** The LP of a linear model with lazy constraints, which gains the rows that any candidate has been found to break. */
export class LazyRelaxation extends SimplexRelaxation {
  override *solve(box: Box, given: NodeStart, depth: number): Task<Relaxed> {
    const { state } = this;
    const addFound = (): boolean => this.addCuts(state.incumbents.lazyRows!.splice(0), 'permanent');
    addFound();
    for (let start = given; ;) {
      const relaxed = yield* super.solve(box, start, depth);
      if (!isSolved(relaxed) || relaxed.bound >= state.cutoff || state.stopped) return relaxed;
      const { x } = relaxed.point;
      start = startFrom(relaxed);
      // Those that have left the LP cut off fractional points too.
      if (this.addCuts(this.pool.violatedBy(x), 'permanent')) continue;
      if (fractionalAmong(state.integers, x, box).length === 0) state.incumbents.offerValues(x, 'node');
      if (!addFound()) return relaxed;
    }
  }
}
