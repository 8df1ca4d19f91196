// Hands part of the work to a second thread, which runs its own instance on the same memory. Whoever does a job does the
// same arithmetic, and the owner takes back any job that the helper has not begun, so it never depends on one.

export const enum Job {
  /** No job came before the helper's time-out. */
  None,
  Lane,
  Strips,
  Forward,
  Backward,
}

const enum State {
  Idle,
  Posted,
  Taken,
  Failed,
}

/** Polls before sleeping, for about a tenth of a millisecond: waking a thread takes as long. */
const SPINS = 100_000;
/** In nanoseconds: how long the owner sleeps between checks of its limits, and the helper before it exits. */
const OWNER_PATIENCE = 50_000_000;
const HELPER_PATIENCE = 1_000_000_000;

const STATE = memory.data(64, 64);
const JOB = STATE + 4;
const PAGES = STATE + 8;
const IS_PRESENT = STATE + 12;
const IS_RECALLED = STATE + 16;

/** False on a page's main thread. */
let maySleep = false;

/** Says that a helper is being started. */
export function expectHelper(ownerMaySleep: bool): void {
  maySleep = ownerMaySleep;
  atomic.store<i32>(IS_PRESENT, 1);
}

export function hasHelper(): bool {
  return atomic.load<i32>(IS_PRESENT) != 0;
}

/** Offers a job, which `takeBack` must follow. */
export function post(job: Job): void {
  store<i32>(JOB, job);
  store<i32>(PAGES, memory.size());
  atomic.store<i32>(STATE, State.Posted);
  if (hasHelper()) atomic.notify(STATE, 1);
}

/** True if the helper has not begun the job, which is then the owner's. */
export function takeBack(): bool {
  return atomic.cmpxchg<i32>(STATE, State.Posted, State.Idle) == State.Posted;
}

/** False if the helper is still at work after a while. */
export function isDoneSoon(): bool {
  for (let spin = 0; spin < SPINS && atomic.load<i32>(STATE) == State.Taken; spin++);
  if (maySleep && atomic.load<i32>(STATE) == State.Taken) atomic.wait<i32>(STATE, State.Taken, OWNER_PATIENCE);
  const state = atomic.load<i32>(STATE);
  if (state == State.Failed) unreachable();
  return state == State.Idle;
}

export function awaitHelper(): void {
  while (!isDoneSoon());
}

/** Ends whatever job is under way, at the end of the helper's slice. */
export function recall(): void {
  if (takeBack()) return;
  atomic.store<i32>(IS_RECALLED, 1);
  awaitHelper();
  atomic.store<i32>(IS_RECALLED, 0);
}

export function isRecalled(): bool {
  return atomic.load<i32>(IS_RECALLED) != 0;
}

/** On the helper's thread: waits for a job and takes it. */
export function nextJob(): Job {
  for (let spin = 0; atomic.load<i32>(STATE) != State.Posted || !take(); spin++) {
    if (spin < SPINS) continue;
    if (atomic.wait<i32>(STATE, State.Idle, HELPER_PATIENCE) == AtomicWaitResult.TIMED_OUT) {
      atomic.store<i32>(IS_PRESENT, 0);
      return Job.None;
    }
    spin = 0;
  }
  // A thread may not yet know that another has grown the memory.
  if (memory.size() < load<i32>(PAGES)) memory.grow(0);
  return load<i32>(JOB);
}

function take(): bool {
  return atomic.cmpxchg<i32>(STATE, State.Posted, State.Taken) == State.Posted;
}

/** After a trap on the helper's thread, `hasFailed` keeps the owner from waiting for ever. */
export function endJob(hasFailed: bool): void {
  atomic.store<i32>(STATE, hasFailed ? State.Failed : State.Idle);
  atomic.notify(STATE, 1);
}
