import type { Crew } from '../core/crew.js';

/** A reader looks up from its wait this often, to see a limit. */
const WAIT_MS = 10;
/** A message has room for a solution, some nodes with bounds on every variable, and this much more. Pages that it does not use cost nothing. */
const NUMBERS_PER_VARIABLE = 16;
const SPARE_NUMBERS = 2 ** 20;

/** The shared memory of a crew. Plain data, so that it can cross between threads. */
export interface Mailboxes {
  /** For each thread, how many messages it has posted. */
  readonly posted: Int32Array;
  readonly gone: Int32Array;
  /** Two for each thread, used in turn. Each begins with its message's length. */
  readonly slots: readonly Float64Array[];
}

export function createMailboxes(size: number, variables: number): Mailboxes {
  const flags = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * size));
  const bytes = 8 * (SPARE_NUMBERS + NUMBERS_PER_VARIABLE * variables);
  const slots = Array.from({ length: 2 * size }, () => new Float64Array(new SharedArrayBuffer(bytes)));
  return { posted: flags(), gone: flags(), slots };
}

/** Tells the others that a thread will post no more. */
export function dismiss({ gone }: Mailboxes, rank: number): void {
  Atomics.store(gone, rank, 1);
}

export function crewOf({ posted, gone, slots }: Mailboxes, rank: number): Crew {
  let isClaimed = false;
  return {
    rank,
    size: posted.length,
    capacity: slots[0].length - 1,
    claim: () => !isClaimed && (isClaimed = true),
    post(round, message) {
      const slot = slots[2 * rank + (round % 2)];
      slot[0] = message.length;
      slot.set(message, 1);
      Atomics.store(posted, rank, round + 1);
      Atomics.notify(posted, rank);
    },
    read(sender, round) {
      const isGone = Atomics.load(gone, sender) === 1;
      if (!isGone) Atomics.wait(posted, sender, round, WAIT_MS);
      if (Atomics.load(posted, sender) <= round) return isGone ? 'gone' : 'late';
      const slot = slots[2 * sender + (round % 2)];
      return slot.slice(1, 1 + slot[0]);
    },
  };
}
