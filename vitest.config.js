import { defineConfig } from 'vitest/config';
import { viteGuards } from './scripts/compiler.js';

// These need more than Node (browsers, Redis, a registry), so each has a script of its own: `npm run test:browser`, …
const apart = ['browser', 'redis', 'package'];

export default defineConfig(({ mode }) => ({
  plugins: [viteGuards()],
  test: apart.includes(mode)
    ? { include: [`tests/${mode}/**/*.test.ts`], testTimeout: 300_000, hookTimeout: 300_000, fileParallelism: false }
    : {
        include: ['tests/**/*.test.ts'],
        exclude: apart.map((folder) => `tests/${folder}/**`),
        testTimeout: 60_000,
        isolate: false,
      },
}));
