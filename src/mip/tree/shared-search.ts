// One tree on several threads. Each thread has made the same search up to here, so each has the relaxation, its cuts
// and the pseudo-costs, and only bounds need to cross. The threads work in rounds that are measured in effort, not in
// time, and each acts on what the others posted a round earlier. So they seldom wait, and every run takes one course.
import type { Crew } from '../../core/crew.js';
import { interruption, now, type Counts } from '../../core/monitor.js';
import { Code, statusOf } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { pointWithin } from '../../verdict/assess.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import { packBulletin, packNode, unpackBulletin, unpackNode, type Bulletin } from './bulletin.js';
import type { Node } from './node.js';
import type { OpenNodes } from './open-nodes.js';
import type { Pseudocosts } from './pseudocosts.js';

/** Long enough to even out what effort misjudges, and a short share of the search so far. */
const ROUND = { effort: 2500, share: 0.02 };
/** A thread with under half as many open nodes as another may run out, so that one evens out their numbers by so many. */
const MOST_GIFTS = 2000;
/**
 * Otherwise few nodes change threads, as they lose their bases: so many, if they are better than the receiver's best by
 * this share of the gap.
 */
const FEW_GIFTS = 4;
const UNEVEN = 0.1;
/** Once a limit is reached, the others have this long to send their last solutions. */
const GRACE_SECONDS = 0.3;

const WITH_SOLUTION: Partial<Record<Code, Code>> = {
  [Code.TimeLimit]: Code.TimeLimitFeasible,
  [Code.NodeLimit]: Code.NodeLimitFeasible,
  [Code.SolveLimit]: Code.SolveLimitFeasible,
};

/** One thread's part of the tree. */
export interface Share {
  readonly open: OpenNodes;
  readonly pseudocosts: Pseudocosts;
  closedBound(): number;
  /** Takes the next open node. */
  step(): Task<void>;
}

export class SharedSearch {
  /** The last that was read of each thread, this one included. */
  private readonly latest: Bulletin[] = [];
  private readonly countsBefore: Counts;
  /** Of the whole tree, as of the last round that every thread took part in. */
  private bound: number;
  /** The best objective that every thread has been told of. */
  private announced: number;
  private hasGiven = false;

  constructor(
    private readonly state: SearchState,
    private readonly fixed: FixedSubproblems,
    private readonly crew: Crew,
    private readonly share: Share,
  ) {
    this.countsBefore = { ...state.monitor.counts };
    this.bound = state.bound;
    this.announced = state.objective;
  }

  /** Returns a bound for what is no longer among this thread's open nodes. It goes on alone if any of those are left. */
  *run(): Task<number> {
    const { state, crew, share } = this;
    const limits = { ...state.limits };
    state.divideLimits(crew.size);
    share.pseudocosts.lessons = [];
    if (crew.rank > 0) share.open.clear();
    else state.note(`${crew.size} threads share the tree from node ${state.nodes}.`);
    const isComplete = yield* this.takePart();
    share.pseudocosts.lessons = undefined;
    if (crew.rank > 0) state.verdict = Code.UserStop;
    this.chargeOthers();
    if (isComplete) {
      share.open.clear();
      this.adoptEnding();
    } else {
      state.limits = limits;
      if (this.hasGiven && !state.stopped) state.note('A thread has failed, and its nodes stay in the gap.', 'warning');
    }
    return isComplete || this.hasGiven ? this.bound : Infinity;
  }

  /** Returns whether every thread was heard to the end. */
  private *takePart(): Task<boolean> {
    const { state, crew, share, latest } = this;
    let round = 0;
    while (!this.post(round)) {
      // The first round only shows that all have come.
      const due = state.effort + (round > 0 ? Math.max(ROUND.effort, ROUND.share * state.effort) : 0);
      while (share.open.size > 0 && state.effort < due && state.ending() === undefined) yield* share.step();
      if (!(yield* this.gather(round++, true))) return false;
    }
    // The others see that in the next round, and post their last too.
    const count = (): number => latest.filter(({ isLast }) => isLast).length;
    for (let isFull = count() === 1; crew.rank === 0 && count() < crew.size; isFull = false) {
      if (!(yield* this.gather(round++, isFull))) return false;
    }
    return true;
  }

  /** Returns whether that was this thread's last bulletin. */
  private post(round: number): boolean {
    const { state, crew, share, latest } = this;
    const { open, pseudocosts } = share;
    const isIdle = ({ openNodes, gifts }: Bulletin): boolean => openNodes + gifts.length === 0;
    const isOver = round > 0 && (latest.some(({ isLast }) => isLast) || latest.every(isIdle));
    const ending = state.ending();
    const isLast = isOver || ending !== undefined;
    const bound = Math.min(open.bound, share.closedBound(), state.objective);
    const receiver = (crew.rank + 1 + (round % (crew.size - 1))) % crew.size;
    const gifts = isLast || round === 0 ? [] : this.giftsFor(receiver);
    const { counts } = state.monitor;
    const bulletin = {
      ...{ isLast, ending, bound, openNodes: open.size, openBound: open.bound, receiver, gifts },
      work: namesOf(counts).map((name) => counts[name] - this.countsBefore[name]),
      solution: state.objective < this.announced ? state.incumbent!.x : [],
      lessons: pseudocosts.takeLessons(crew.capacity / 4),
    };
    this.announced = state.objective;
    this.hasGiven ||= gifts.length > 0;
    crew.post(round, packBulletin(bulletin));
    latest[crew.rank] = bulletin;
    return isLast;
  }

  private giftsFor(receiver: number): number[][] {
    const { state, crew, latest } = this;
    const { openNodes, openBound } = latest[receiver];
    // Its bulletin does not yet show what it was sent in that same round.
    if (latest.some((each) => each.receiver === receiver && each.gifts.length > 0)) return [];
    const { open } = this.share;
    const isShort = openNodes < open.size / 2;
    const gifts: number[][] = [];
    let room = crew.capacity / 2;
    const give = (node: Node): boolean => {
      const gap = state.incumbent ? state.objective - node.bound : 0;
      if (!isShort && !(openBound - node.bound > UNEVEN * gap)) return false;
      const packed = packNode(node);
      return (room -= packed.length + 1) >= 0 && gifts.push(packed) > 0;
    };
    open.offerBest(isShort ? Math.min(MOST_GIFTS, Math.ceil((open.size - openNodes) / 2)) : FEW_GIFTS, give);
    return gifts;
  }

  /**
   * Takes in the bulletins of a round, and returns false if one of them does not come. Nodes may have gone to a thread
   * after its last bulletin, so only a round that all took part in, and so `isFull`, gives a bound.
   */
  private *gather(round: number, isFull: boolean): Task<boolean> {
    const { state, crew, latest } = this;
    for (let rank = 0; rank < crew.size; rank++) {
      if (rank === crew.rank || latest[rank]?.isLast) continue;
      const message = yield* this.waitFor(rank, round);
      if (!message) return false;
      this.absorb((latest[rank] = unpackBulletin(message)));
    }
    if (isFull) this.bound = Math.min(...latest.map(({ bound }) => bound));
    state.raiseBound(Math.min(this.bound, state.objective));
    const others = latest.filter((_, rank) => rank !== crew.rank);
    const nodesAt = namesOf(this.countsBefore).indexOf('nodes');
    state.elsewhere = {
      nodes: others.reduce((sum, { work }) => sum + work[nodesAt], 0),
      openNodes: others.reduce((sum, { openNodes }) => sum + openNodes, 0),
    };
    return true;
  }

  private *waitFor(rank: number, round: number): Task<Float64Array | undefined> {
    for (let patience = Infinity; now() < patience; yield) {
      const message = this.crew.read(rank, round);
      if (message !== 'late') return message === 'gone' ? undefined : message;
      if (patience === Infinity && interruption(this.state.monitor, false) !== undefined)
        patience = now() + GRACE_SECONDS;
    }
    return undefined;
  }

  private absorb({ solution, lessons, receiver, gifts }: Bulletin): void {
    const { state, share } = this;
    share.pseudocosts.learn(lessons);
    if (receiver === this.crew.rank) share.open.adopt(gifts.map(unpackNode));
    if (solution.length === 0) return;
    const x = Float64Array.from(solution);
    const { objective } = state.incumbents.offer({ ...pointWithin(state.problem, x), x }, 'thread');
    this.announced = Math.min(this.announced, objective);
    this.fixed.onPoint?.(x);
  }

  /** The work of the others counts only now, as this thread's own effort is what times its rounds. */
  private chargeOthers(): void {
    const { state, crew } = this;
    const { counts } = state.monitor;
    const before = { ...counts };
    this.latest.forEach(({ work }, rank) => {
      if (rank !== crew.rank) namesOf(counts).forEach((name, k) => (counts[name] += work[k]));
    });
    state.nodes += counts.nodes - before.nodes;
    state.solves += counts.subproblems - before.subproblems;
    state.elsewhere = { nodes: 0, openNodes: 0 };
  }

  /** What stopped another thread stops the search. An optimum or infeasibility shows in the bound. */
  private adoptEnding(): void {
    const { state } = this;
    for (const { ending } of this.latest) {
      if (ending === undefined) continue;
      const isLimit = statusOf(ending) === 'limit' && state.ending() === undefined;
      if (isLimit || statusOf(ending) === 'unbounded')
        state.verdict = (state.incumbent && WITH_SOLUTION[ending]) || ending;
    }
  }
}

function namesOf(counts: Counts): (keyof Counts)[] {
  return Object.keys(counts) as (keyof Counts)[];
}
