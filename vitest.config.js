import { defineConfig } from 'vitest/config';
import { viteCheckedLoops, viteGuards } from './scripts/compiler.js';

// These need more than Node (browsers, Redis, a registry), so each has a script of its own: `npm run test:browser`, …
const apart = ['browser', 'redis', 'package'];
// `npm run test:checked` runs the tests that solve in their own process, with every loop compiled and checked.
const checked = 'autodiff,diagnose,fit,formats,global,mip,nlp,solve,transform,verdict';

const usual = { testTimeout: 60_000, isolate: false };

function testsOf(mode) {
  if (apart.includes(mode)) {
    return {
      include: [`tests/${mode}/**/*.test.ts`],
      testTimeout: 300_000,
      hookTimeout: 300_000,
      fileParallelism: false,
    };
  }
  if (mode === 'checked') {
    const include = [`tests/{${checked}}/**/*.test.ts`, 'tests/wasm/loops.test.ts'];
    // These would take a third of the time, in the tree and not in compiled loops.
    const exclude = ['tests/mip/{planted,enumeration}.test.ts', 'tests/global/random-models.test.ts'];
    return { ...usual, include, exclude, setupFiles: ['tests/wasm/checked.ts'] };
  }
  return { ...usual, include: ['tests/**/*.test.ts'], exclude: apart.map((folder) => `tests/${folder}/**`) };
}

export default defineConfig(({ mode }) => ({
  plugins: [viteGuards(), mode === 'checked' && viteCheckedLoops()],
  test: testsOf(mode),
}));
