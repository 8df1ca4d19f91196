import { now } from '../../core/monitor.js';
import type { AlgebraicModel } from '../../graph/algebraic-model.js';
import { hasDisjunctions } from '../../graph/disjunctions.js';
import type { Options } from '../../options/settings.js';
import { isOptimal, rank, type Placing, type Run, type Trial } from './ranking.js';
import { neighbours } from './space.js';

export interface Tuning {
  readonly models: readonly AlgebraicModel[];
  /** What the user has set. It is part of every setting. */
  readonly fixed: Options;
  readonly budgetSeconds: number;
  /** How many runs may be under way at once. */
  readonly lanes: number;
  readonly measure: (model: AlgebraicModel, options: Options) => Promise<Run>;
  readonly stopRequested: () => boolean;
  readonly onTrial?: (count: number) => void;
}

/** The rest of the budget goes to timing the finalists again. */
const SEARCH_SHARE = 0.85;
const FINALISTS = 4;
const FINAL_ROUNDS = 3;
/** A run is given up when it has taken this many times as long as the leader's, and at least the floor. */
const PATIENCE = 3;
const PATIENCE_FLOOR_SECONDS = 0.5;

/** Searches one control at a time around the best setting so far, for as long as that setting keeps changing. */
export async function tune(tuning: Tuning): Promise<Placing[]> {
  return new Tuner(tuning).run();
}

class Tuner {
  private readonly trials = new Map<string, Trial>();
  private readonly began = now();
  private ranking: Placing[] = [];

  constructor(private readonly tuning: Tuning) {}

  async run(): Promise<Placing[]> {
    const { models, fixed } = this.tuning;
    const traits = {
      integers: models.some((model) => model.integer.includes(1) || hasDisjunctions(model)),
      mostVariables: Math.max(...models.map((model) => model.lower.length)),
    };
    await this.attempt({});
    let untried = neighbours({}, fixed, traits);
    while (untried.length > 0 && this.within(SEARCH_SHARE)) {
      await this.attemptAll(untried, SEARCH_SHARE);
      const around = neighbours(this.leader()?.changes ?? {}, fixed, traits);
      untried = around.filter((changes) => !this.trials.has(keyOf(changes)));
    }
    // Early trials ran on code that was not yet compiled.
    for (let round = 0; round < FINAL_ROUNDS; round++) await this.attemptAll(this.finalists(), 1);
    return this.ranking;
  }

  private async attemptAll(settings: readonly Options[], share: number): Promise<void> {
    const waiting = [...settings];
    const lane = async (): Promise<void> => {
      while (waiting.length > 0 && this.within(share)) await this.attempt(waiting.shift()!);
    };
    await Promise.all(Array.from({ length: this.tuning.lanes }, lane));
  }

  private async attempt(changes: Options): Promise<void> {
    const { models, fixed, measure, onTrial } = this.tuning;
    const isDefaults = this.trials.size === 0;
    const runs: Run[] = [];
    for (const [k, model] of models.entries()) {
      const maxtime_real = Math.min(this.timeLimit(k), fixed.maxtime_real ?? Infinity);
      runs.push(await measure(model, { ...fixed, ...changes, maxtime_real }));
      // The defaults go on, as they set the objective to match on every model.
      if (!isOptimal(runs[k]) && !isDefaults) break;
    }
    const earlier = this.trials.get(keyOf(changes))?.runs;
    const faster = (run: Run, k: number): Run =>
      runs[k]?.trace === run.trace && runs[k].seconds < run.seconds ? runs[k] : run;
    this.trials.set(keyOf(changes), { changes, runs: earlier?.map(faster) ?? runs });
    this.ranking = rank([...this.trials.values()], models.length);
    onTrial?.(this.trials.size);
  }

  private timeLimit(model: number): number {
    const { budgetSeconds, models } = this.tuning;
    const left = Math.max(1e-3, budgetSeconds - (now() - this.began));
    if (this.trials.size === 0) return left / (models.length - model + 1);
    const leader = this.leader();
    const patience = leader ? PATIENCE * leader.runs[model].seconds : budgetSeconds / (8 * models.length);
    return Math.min(left, Math.max(PATIENCE_FLOOR_SECONDS, patience));
  }

  private within(share: number): boolean {
    return now() - this.began < share * this.tuning.budgetSeconds && !this.tuning.stopRequested();
  }

  private leader(): Placing | undefined {
    return this.ranking.find(({ verdict }) => verdict === 'solved');
  }

  private finalists(): Options[] {
    const solved = this.ranking.filter(({ verdict }) => verdict === 'solved');
    return solved.filter(({ changes }, place) => place < FINALISTS || keyOf(changes) === '').map((t) => t.changes);
  }
}

/** The setting as it would be typed. */
export function keyOf(changes: Options): string {
  const pairs = Object.entries(changes).map(([name, value]) => `${name}=${value}`);
  return pairs.sort().join(' ');
}
