import type { Box } from '../../core/problem.js';
import type { Task } from '../../core/task.js';
import type { Propagator } from '../../safe/propagator.js';
import { copyInto, copyOf, fractionalAmong } from '../box.js';
import type { SearchState } from '../state.js';
import type { Pseudocosts } from '../tree/pseudocosts.js';
import { isSolved, startFrom, type Relaxation, type Solved } from '../tree/relaxation.js';

/** What it would cost to move a variable from its value by this shift. A dive makes the cheapest move. */
type Rule = (variable: number, value: number, shift: number) => number;

/** Rounds one variable after another, with a solve after each, down to a solution or a dead end. */
export class Diving {
  private count = 0;

  constructor(
    private readonly state: SearchState,
    private readonly relaxation: Relaxation,
    private readonly propagator: Propagator,
    private readonly pseudocosts: Pseudocosts,
  ) {}

  /** Each dive follows the next of the rules. Returns the whole point that it reached, if any. */
  *dive(from: Solved, given: Box, isOverBudget: () => boolean): Task<Float64Array | undefined> {
    const { state } = this;
    const rules = this.rules();
    const rule = rules[this.count++ % rules.length];
    const [box, before] = [copyOf(given), copyOf(given)];
    for (let relaxed = from; !state.stopped && !isOverBudget();) {
      const { x } = relaxed.point;
      const fractional = fractionalAmong(state.integers, x, box);
      if (fractional.length === 0) return x;
      const { variable, side } = cheapestMove(fractional, x, rule);
      copyInto(before, box);
      let next = yield* this.step(relaxed, box, variable, side);
      if (!next) {
        copyInto(box, before);
        next = yield* this.step(relaxed, box, variable, 1 - side);
      }
      if (!next) break;
      relaxed = next;
    }
    return undefined;
  }

  private *step(parent: Solved, box: Box, variable: number, side: number): Task<Solved | undefined> {
    (side === 0 ? box.upper : box.lower)[variable] = Math.floor(parent.point.x[variable]) + side;
    if (!this.propagator.run(box, [variable])) return undefined;
    const relaxed = yield* this.relaxation.solve(box, startFrom(parent), Infinity);
    return isSolved(relaxed) && relaxed.bound < this.state.cutoff ? relaxed : undefined;
  }

  private rules(): Rule[] {
    const { pseudocosts } = this;
    const best = this.state.incumbent?.x;
    // Rounding up tends to satisfy covering and assignment rows.
    const upwards: Rule = (_, __, shift) => (shift > 0 ? shift : Infinity);
    const byCost: Rule = (j, _, shift) =>
      pseudocosts.estimate(j, shift) / (pseudocosts.estimate(j, shift - Math.sign(shift)) + Number.MIN_VALUE);
    const guided: Rule = (j, value, shift) => (shift * (best![j] - value) > 0 ? Math.abs(shift) : Infinity);
    return [upwards, byCost, best ? guided : (_, __, shift) => Math.abs(shift)];
  }
}

function cheapestMove(fractional: readonly number[], x: Float64Array, rule: Rule): { variable: number; side: number } {
  let best = { variable: fractional[0], side: 1, cost: Infinity };
  for (const variable of fractional) {
    for (let side = 0; side < 2; side++) {
      const cost = rule(variable, x[variable], Math.floor(x[variable]) + side - x[variable]);
      if (cost < best.cost) best = { variable, side, cost };
    }
  }
  return best;
}
