import { readFileSync } from 'node:fs';

/** What `ulimit -v` allows this process, in bytes. Only Linux enforces such a limit. */
export function addressLimit(): number {
  return procField('limits', /^Max address space +(\d+)/m) ?? Infinity;
}

/** The address space that this process has taken, in bytes. */
export function addressSpaceInUse(): number {
  return 1024 * (procField('status', /^VmSize:\s+(\d+)/m) ?? 0);
}

function procField(file: string, pattern: RegExp): number | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    const found = pattern.exec(readFileSync(`/proc/self/${file}`, 'latin1'));
    return found ? Number(found[1]) : undefined;
  } catch {
    // A container may have no /proc.
    return undefined;
  }
}
