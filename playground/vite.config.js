import { defineConfig } from 'vite';
import { viteGuards } from '../scripts/compiler.js';

export default defineConfig({
  root: import.meta.dirname,
  // Relative addresses, so that the built site works from any folder of any static host.
  base: './',
  plugins: [viteGuards()],
  worker: { format: 'es', plugins: () => [viteGuards()] },
  // Only the worker imports these. Found late, they would reload the page in the middle of a solve.
  optimizeDeps: { include: ['highs', 'd3-contour', 'sucrase', 'acorn', 'node-inspect-extracted'] },
  build: { target: 'es2022', chunkSizeWarningLimit: 1000 },
});
