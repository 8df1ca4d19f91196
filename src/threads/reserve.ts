// The threads that all solves of a process share. Those that a solve is done with stay for the next, which then finds
// the engine's code, and above all HiGHS's, loaded and optimised.
import { Team, usualThreadCount } from './team.js';

export const POLL_MS = 20;
/** A thread holds on to the memory of its largest solve, so an idle one goes after this long. */
const IDLE_MS = 30_000;
/** How many threads solves may have at once: enough that a short solve seldom waits for long ones. */
const MOST = { atLeast: 8, perCore: 2 };

/**
 * What a request does while the threads are all in use: it `waits` its turn, or `passes`. One that `insists` gets more.
 * Only those that wait count against each other, as the others may await the user's code, which may itself solve.
 */
export type Claim = 'waits' | 'passes' | 'insists';

const inUse: Record<Claim, number> = { waits: 0, passes: 0, insists: 0 };
const idle = new Map<Team, ReturnType<typeof setTimeout>>();
/** In the order of arrival. Each takes its threads if it can, and leaves the line. */
const line = new Set<() => boolean>();

/** Undefined if no thread can start, or if none is free and the request passes or `givesUp`. */
export async function borrow(size: number, claim: Claim, givesUp: () => boolean): Promise<Team | undefined> {
  const most = Math.max(MOST.atLeast, MOST.perCore * (await usualThreadCount()));
  const take = (): boolean => {
    const isFree = claim === 'insists' || inUse[claim] === 0 || inUse[claim] + size <= most;
    if (isFree) inUse[claim] += size;
    return isFree;
  };
  if (!(claim === 'waits' ? await inTurn(take, givesUp) : take())) return undefined;

  const warm = [...idle.keys()].findLast((team) => team.size === size);
  if (warm) {
    wake(warm).keepProcessAlive(true);
    return warm;
  }
  for (const team of idle.keys()) {
    const alive = [...Object.values(inUse), ...Array.from(idle.keys(), (each) => each.size)];
    if (alive.reduce((a, b) => a + b) > most) void wake(team).end();
  }
  const team = await Team.start(size);
  if (!team) vacate(size, claim);
  return team;
}

/** A team that is still at work is ended. */
export function giveBack(team: Team, claim: Claim, isAtWork: boolean): void {
  if (isAtWork) void team.end();
  else {
    team.keepProcessAlive(false);
    idle.set(
      team,
      inBackground(IDLE_MS, () => void wake(team).end()),
    );
  }
  vacate(team.size, claim);
}

/** A timer that does not keep Node from exiting. */
export function inBackground(milliseconds: number, then: () => void): ReturnType<typeof setTimeout> {
  const timer = setTimeout(then, milliseconds);
  timer.unref?.();
  return timer;
}

function wake(team: Team): Team {
  clearTimeout(idle.get(team));
  idle.delete(team);
  return team;
}

function vacate(size: number, claim: Claim): void {
  inUse[claim] -= size;
  for (const proceed of line) if (!proceed()) break;
}

async function inTurn(take: () => boolean, givesUp: () => boolean): Promise<boolean> {
  if (line.size === 0 && take()) return true;
  return new Promise((resolve) => {
    const leave = (isServed: boolean): boolean => (line.delete(proceed), clearInterval(watch), resolve(isServed), true);
    const proceed = (): boolean => take() && leave(true);
    const watch = setInterval(() => givesUp() && leave(false), POLL_MS);
    line.add(proceed);
  });
}
