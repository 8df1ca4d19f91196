/** The threads that share one search, as one of them sees the others. They exchange messages in numbered rounds. */
export interface Crew {
  /** From 0. The first thread gives the answer. */
  readonly rank: number;
  readonly size: number;
  /** The most numbers that a message may have. */
  readonly capacity: number;
  /** True only the first time, as a crew serves one tree. */
  claim(): boolean;
  /** Takes the place of this thread's message of two rounds before, which every thread must have read. */
  post(round: number, message: ArrayLike<number>): void;
  /** Waits a moment for a thread's message. It is `late` if it may yet come, and `gone` if it will not. */
  read(rank: number, round: number): Float64Array | 'late' | 'gone';
}
