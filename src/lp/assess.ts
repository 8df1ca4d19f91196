export { assess, pointWithin, type Assessment } from '../verdict/assess.js';
export type { FeasibilityTolerances } from '../verdict/feasibility.js';
