// The functions that templates can call by name. Each gives plain numbers when its arguments are numbers, so one piece
// of code can both state a model's equations and simulate them.
export * from './arithmetic.js';
export { matmul, quadForm, transpose } from './matrices.js';
export * from './peaks.js';
export { dot, logSumExp, max, maximum, min, minimum, norm, sum, sumSquares } from './reductions.js';
