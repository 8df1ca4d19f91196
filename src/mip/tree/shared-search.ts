// Deterministic parallel branch and bound. Each thread has run the same search up to here, so each has the relaxation,
// its cuts and the pseudo-costs, and nodes travel as bounds alone. The threads work in rounds that are measured in
// effort, not time, and each acts on the messages of the round before. So they seldom wait, and every run is the same.
import type { Crew } from '../../core/crew.js';
import { interruption, now, type Counts } from '../../core/monitor.js';
import { Code, statusOf } from '../../core/status.js';
import type { Task } from '../../core/task.js';
import { pointWithin } from '../../verdict/assess.js';
import type { SearchState } from '../state.js';
import type { FixedSubproblems } from '../subproblems/fixed.js';
import { packMessage, packNode, unpackMessage, unpackNode, type Message } from './message.js';
import type { Node } from './node.js';
import type { OpenNodes } from './open-nodes.js';
import type { Pseudocosts } from './pseudocosts.js';

/**
 * The length of a round: enough effort to average out its errors as a measure of time, and a small share of the search
 * so far.
 */
const ROUND = { effort: 2500, share: 0.02 };
/** A thread donates up to so many nodes to one that has less than half as many open nodes, and so may run out. */
const MOST_DONATED = 2000;
/**
 * Otherwise it donates few, as they lose their bases: so many, if they beat the receiver's best bound by this share of
 * the gap.
 */
const FEW_DONATED = 4;
const UNEVEN = 0.1;
/** Once a limit is reached, the others have this long to send their last solutions. */
const GRACE_SECONDS = 0.3;

const WITH_SOLUTION: Partial<Record<Code, Code>> = {
  [Code.TimeLimit]: Code.TimeLimitFeasible,
  [Code.NodeLimit]: Code.NodeLimitFeasible,
  [Code.SolveLimit]: Code.SolveLimitFeasible,
};

/** One thread's part of the tree. */
interface Share {
  readonly open: OpenNodes;
  readonly pseudocosts: Pseudocosts;
  closedBound(): number;
  /** Takes the next open node. */
  step(): Task<void>;
}

export class SharedSearch {
  /** The latest message of each thread, this one included. */
  private readonly latest: Message[] = [];
  private readonly countsBefore: Counts;
  /** Of the whole tree, as of the last round that every thread took part in. */
  private bound: number;
  /** The best objective that every thread has been told of. */
  private announced: number;
  private hasDonated = false;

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
    share.pseudocosts.observations = [];
    if (crew.rank > 0) share.open.clear();
    else state.note(`${crew.size} threads share the tree from node ${state.nodes}.`);
    const isComplete = yield* this.takePart();
    share.pseudocosts.observations = undefined;
    if (crew.rank > 0) state.verdict = Code.UserStop;
    this.chargeOthers();
    if (isComplete) {
      share.open.clear();
      this.adoptEnding();
    } else {
      state.limits = limits;
      if (this.hasDonated && !state.stopped)
        state.note('A thread has failed, and its nodes stay in the gap.', 'warning');
    }
    return isComplete || this.hasDonated ? this.bound : Infinity;
  }

  /** Returns whether every thread was heard to the end. */
  private *takePart(): Task<boolean> {
    const { state, crew, share, latest } = this;
    let round = 0;
    while (!this.post(round)) {
      // Round 0 has no work. It only shows that every thread has started.
      const due = state.effort + (round > 0 ? Math.max(ROUND.effort, ROUND.share * state.effort) : 0);
      while (share.open.size > 0 && state.effort < due && state.ending() === undefined) yield* share.step();
      if (!(yield* this.gather(round++, true))) return false;
    }
    // The others read this thread's last message in the next round, and then post their own.
    const count = (): number => latest.filter(({ isLast }) => isLast).length;
    for (let isFull = count() === 1; crew.rank === 0 && count() < crew.size; isFull = false) {
      if (!(yield* this.gather(round++, isFull))) return false;
    }
    return true;
  }

  /** Returns whether that was this thread's last message. */
  private post(round: number): boolean {
    const { state, crew, share, latest } = this;
    const { open, pseudocosts } = share;
    const isIdle = ({ openNodes, donated }: Message): boolean => openNodes + donated.length === 0;
    const isOver = round > 0 && (latest.some(({ isLast }) => isLast) || latest.every(isIdle));
    const ending = state.ending();
    const isLast = isOver || ending !== undefined;
    const bound = Math.min(open.bound, share.closedBound(), state.objective);
    const receiver = (crew.rank + 1 + (round % (crew.size - 1))) % crew.size;
    const donated = isLast || round === 0 ? [] : this.donationFor(receiver);
    const { counts } = state.monitor;
    const message = {
      ...{ isLast, ending, bound, openNodes: open.size, openBound: open.bound, receiver, donated },
      work: namesOf(counts).map((name) => counts[name] - this.countsBefore[name]),
      solution: state.objective < this.announced ? state.incumbent!.x : [],
      observations: pseudocosts.takeObservations(crew.capacity / 4),
    };
    this.announced = state.objective;
    this.hasDonated ||= donated.length > 0;
    crew.post(round, packMessage(message));
    latest[crew.rank] = message;
    return isLast;
  }

  private donationFor(receiver: number): number[][] {
    const { state, crew, latest } = this;
    const { openNodes, openBound } = latest[receiver];
    // The receiver's message does not yet count the nodes that were donated to it in that same round.
    if (latest.some((each) => each.receiver === receiver && each.donated.length > 0)) return [];
    const { open } = this.share;
    const isShort = openNodes < open.size / 2;
    const donated: number[][] = [];
    let room = crew.capacity / 2;
    const give = (node: Node): boolean => {
      const gap = state.incumbent ? state.objective - node.bound : 0;
      if (!isShort && !(openBound - node.bound > UNEVEN * gap)) return false;
      const packed = packNode(node);
      return (room -= packed.length + 1) >= 0 && donated.push(packed) > 0;
    };
    open.offerBest(isShort ? Math.min(MOST_DONATED, Math.ceil((open.size - openNodes) / 2)) : FEW_DONATED, give);
    return donated;
  }

  /**
   * Reads the messages of a round, and returns false if one of them does not come. Nodes may have gone to a thread
   * after its last message, so only a round that all took part in (`isFull`) gives a bound.
   */
  private *gather(round: number, isFull: boolean): Task<boolean> {
    const { state, crew, latest } = this;
    for (let rank = 0; rank < crew.size; rank++) {
      if (rank === crew.rank || latest[rank]?.isLast) continue;
      const message = yield* this.waitFor(rank, round);
      if (!message) return false;
      this.absorb((latest[rank] = unpackMessage(message)));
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

  private absorb({ solution, observations, receiver, donated }: Message): void {
    const { state, share } = this;
    share.pseudocosts.learn(observations);
    if (receiver === this.crew.rank) share.open.adopt(donated.map(unpackNode));
    if (solution.length === 0) return;
    const x = Float64Array.from(solution);
    const { objective } = state.incumbents.offer({ ...pointWithin(state.problem, x), x }, 'thread');
    this.announced = Math.min(this.announced, objective);
    this.fixed.onPoint?.(x);
  }

  /**
   * Adds the other threads' work to the counts. Any earlier, it would have changed the length of this thread's rounds.
   */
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
