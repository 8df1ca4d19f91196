import { ExitCode } from './exit-code.js';
import { pause, printError } from './output.js';

export interface Signals {
  readonly stopRequested: () => boolean;
  /** The exit code that the signal calls for, if one came. */
  readonly exitCode: () => number | undefined;
  /** Aborted by the signal. */
  readonly signal: AbortSignal;
}

/** npm and shells pass on a signal that the terminal has sent too, so a repeat this soon is the same one. */
const ECHO_MS = 250;

/**
 * The first Ctrl-C or SIGTERM asks for the best point so far. The next is left to the system, which ends the
 * process at once, even if this thread is busy.
 */
export function watchSignals(reaction = 'stopping with the best point so far'): Signals {
  let exitCode: number | undefined;
  // Made on demand, as loading the class takes longer than solving a small model.
  let controller: AbortController | undefined;
  const receive = (signal: NodeJS.Signals): void => {
    exitCode = signal === 'SIGINT' ? ExitCode.Interrupted : ExitCode.Terminated;
    // A timer would not fire while a solve holds this thread.
    pause(ECHO_MS);
    process.off('SIGINT', receive).off('SIGTERM', receive);
    printError(`\nkarush: ${reaction}. Press Ctrl-C again to quit at once.`);
    controller?.abort();
  };
  process.on('SIGINT', receive).on('SIGTERM', receive);
  return {
    stopRequested: () => exitCode !== undefined,
    exitCode: () => exitCode,
    get signal() {
      controller ??= new AbortController();
      if (exitCode !== undefined) controller.abort();
      return controller.signal;
    },
  };
}

/** Whether someone sits at a terminal, and could press Ctrl-C. */
export async function isAttended(): Promise<boolean> {
  const { isatty } = await import('node:tty');
  return [0, 1, 2].some((descriptor) => isatty(descriptor));
}
