// The setting of `npm run test:checked`: even the smallest model takes every compiled loop, each index is checked, and
// memory that is given back is poisoned, so that an array which is used after its release holds NaN or -1.
import { afterEach, beforeEach, expect } from 'vitest';
import { Heap } from '../../src/wasm/heap.js';
import { loopImports, sites } from '../../src/wasm/loops.generated.js';
import { compileFrom, loadLoops } from '../../src/wasm/loops.js';

const POISON = 0xff;

// This file runs again for each test file, on the same modules.
if (!loopImports.checks) {
  // The solver turns an exception into a status, or tries another method, so a fault is also listed.
  const faults = [];
  const fail = (fault: string) => {
    faults.push(fault);
    throw new Error(fault);
  };
  const badIndex = (site: number, index: number, length: number) => {
    // A text is followed by a zero, at which the scanner stops.
    if (index === length && sites[site].includes('text-scanner.ts')) return;
    fail(`${sites[site]} has the index ${index} and the length ${length}`);
  };
  loopImports.checks = { faults, badIndex };

  const { release } = Heap.prototype;
  Heap.prototype.release = function (block, isWritten = true) {
    const bytes = Buffer.from(this.buffer, block.from, block.to - block.from);
    if (!isWritten && !bytes.equals(Buffer.alloc(bytes.length))) fail('The trimmed end of an array had been written');
    bytes.fill(POISON);
    release.call(this, block, true);
  };
}

await loadLoops();
compileFrom(0);
beforeEach(() => compileFrom(0));
afterEach(() => expect([...new Set(loopImports.checks.faults.splice(0))]).toEqual([]));
