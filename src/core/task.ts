/**
 * A computation that pauses between iterations or nodes. One solver thus serves a synchronous caller, and an
 * asynchronous one whose event loop must stay alive to see an AbortSignal, Ctrl-C or a worker's message.
 * It may also wait for a promise, which a synchronous caller must have made needless.
 */
export type Task<T> = Generator<Promise<unknown> | void, T, void>;

export function runSync<T>(task: Task<T>): T {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (step.value) throw new Error('a synchronous caller cannot wait');
  }
}

/** Code that is loaded when a task first needs it. From then on a synchronous caller can have it too. */
export function onDemand<T>(load: () => Promise<T>): () => Task<T> {
  let loaded: { readonly value: T } | undefined;
  return function* () {
    if (!loaded) yield load().then((value) => (loaded = { value }));
    return loaded!.value;
  };
}

const SLICE_MS = 50;

export async function runAsync<T>(task: Task<T>): Promise<T> {
  let sliceEnd = Date.now() + SLICE_MS;
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
    if (step.value) await step.value;
    if (Date.now() < sliceEnd) continue;
    await new Promise((resume) => setTimeout(resume));
    sliceEnd = Date.now() + SLICE_MS;
  }
}
