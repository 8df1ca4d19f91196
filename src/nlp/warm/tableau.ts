import { spaceOf, type Problem } from '../../core/problem.js';
import { addTransposed, multiply, multiplySymmetric, type SparseMatrix } from '../../core/sparse.js';
import { KktSystem } from '../kkt-system.js';

/** With more changes than this, their dense system costs more than a new factorisation. */
const MOST_CHANGES = 48;
/** The numbers that the kept columns may take. */
const ROOM = 2 ** 19;
/** Of its diagonal entry. A smaller pivot stands for a constraint that depends on the others. */
const LEAST_PIVOT = 1e-10;

/**
 * Solves the KKT system K·y = f for any working set, from the factors for one base set (Gill, Murray, Saunders and Wright
 * 1990). K = [H Jᵀ; J 0], and y = (d, δλ). An item is a variable or a row. It is `held` if its y is given and its f is free,
 * as for a variable on a bound and a slack row. So each item has an input and an output, one of y and f each. An item that is
 * held otherwise than in the base takes one more column, the outputs for its unit input, which lasts as long as the factors.
 */
export class Tableau {
  readonly size: number;
  readonly kkt: KktSystem;
  /** Those that were factorised. */
  readonly hessian: SparseMatrix;
  readonly jacobian: Float64Array;
  /** The working set, and for each item the y or the f that it is given. */
  readonly held: Uint8Array;
  readonly given: Float64Array;
  /** What `combine` finds. */
  readonly y: Float64Array;
  readonly f: Float64Array;
  /** Goes to the factors, and comes back from them. */
  readonly vector: Float64Array;
  /** The items whose input differs from that of the first response, and how many of them have no column yet. */
  changes = 0;
  missing = 0;

  private readonly capacity: number;
  private readonly columns: Float64Array;
  /** For each item, 1 + the place of its column. */
  private readonly placeOf: Int32Array;
  private columnCount = 0;
  private readonly changed: Int32Array;
  /** The inputs of the first response and its outputs, and the same for a column in hand or for the answer. */
  private readonly firstInput: Float64Array;
  private readonly firstOutput: Float64Array;
  private readonly input: Float64Array;
  private readonly output: Float64Array;
  private readonly schur: Float64Array;
  private readonly weights: Float64Array;
  /** The halves of y and f. */
  private readonly parts: Record<'d' | 'multipliers' | 'forces' | 'rows', Float64Array>;

  constructor(private readonly problem: Problem) {
    const { n, m } = problem;
    const { start, column } = problem.hessianPattern!;
    const space = spaceOf(problem);
    const size = (this.size = n + m);
    this.hessian = { start, column, value: space.reals(column.length) };
    this.jacobian = space.reals(problem.jacobianPattern.column.length);
    this.kkt = new KktSystem(problem, { matrix: this.hessian });
    this.held = space.flags(size);
    const reals = (): Float64Array => space.reals(size);
    [this.given, this.y, this.f, this.vector] = [reals(), reals(), reals(), reals()];
    [this.firstInput, this.firstOutput, this.input, this.output] = [reals(), reals(), reals(), reals()];
    this.capacity = Math.min(size, Math.floor(ROOM / size));
    this.columns = space.reals(this.capacity * size);
    [this.placeOf, this.changed] = [space.ints(size), space.ints(size)];
    const most = Math.min(size, MOST_CHANGES);
    [this.schur, this.weights] = [space.reals(most * most), space.reals(most)];
    const [d, multipliers, forces, rows] = [this.y, this.f].flatMap((both) => [both.subarray(0, n), both.subarray(n)]);
    this.parts = { d, multipliers, forces, rows };
  }

  /** Makes the working set the base, and writes its matrix. Factorise that next. */
  rebase(dualShift: number): void {
    this.kkt.masked.set(this.held);
    this.kkt.write(this.hessian, this.jacobian, dualShift);
    this.placeOf.fill(0);
    this.columnCount = 0;
  }

  /** This and `loadColumn` leave a right-hand side in `vector`, and the next two take the solution from there. */
  loadFirst(): void {
    const { held, given, firstInput } = this;
    const { masked } = this.kkt;
    for (let k = 0; k < this.size; k++) firstInput[k] = held[k] === masked[k] ? given[k] : 0;
    this.load(firstInput);
  }

  /** For the first change that has none. */
  loadColumn(): void {
    const { input, changed, placeOf } = this;
    let at = 0;
    while (placeOf[changed[at]] > 0) at++;
    input.fill(0);
    input[changed[at]] = 1;
    placeOf[changed[at]] = ++this.columnCount;
    this.load(input);
  }

  storeFirst(): void {
    this.respond(this.firstInput, this.firstOutput);
  }

  storeColumn(): void {
    const { size, output, columns } = this;
    this.respond(this.input, output);
    for (let k = 0, at = (this.columnCount - 1) * size; k < size; k++) columns[at + k] = output[k];
  }

  /** Lists the changes: the constraints that were released, those that were added, then those that were only moved. False if there are too many. */
  listChanges(): boolean {
    const { size, held, given, firstInput, changed, placeOf } = this;
    const { masked } = this.kkt;
    const { n } = this.problem;
    let count = 0;
    for (let k = 0; k < size; k++) if (held[k] !== masked[k] && k < n === (held[k] === 0)) changed[count++] = k;
    for (let k = 0; k < size; k++) if (held[k] !== masked[k] && k < n !== (held[k] === 0)) changed[count++] = k;
    for (let k = 0; k < size; k++) if (held[k] === masked[k] && given[k] !== firstInput[k]) changed[count++] = k;
    this.changes = count;
    this.missing = 0;
    for (let at = 0; at < count; at++) if (placeOf[changed[at]] === 0) this.missing++;
    return count <= MOST_CHANGES && this.columnCount + this.missing <= this.capacity;
  }

  /** Sets y and f. False if a released constraint leaves a direction whose curvature is not positive. */
  combine(): boolean {
    const { size, held, given, changed, input, output, weights, y, f } = this;
    const { masked } = this.kkt;
    input.set(this.firstInput);
    output.set(this.firstOutput);
    let count = this.changes;
    for (; count > 0 && held[changed[count - 1]] === masked[changed[count - 1]]; count--) {
      const k = changed[count - 1];
      this.addColumn(k, given[k] - input[k]);
    }
    if (!this.solveSchur(count)) return false;
    for (let a = 0; a < count; a++) this.addColumn(changed[a], weights[a]);
    for (let k = 0; k < size; k++) {
      y[k] = masked[k] ? input[k] : output[k];
      f[k] = masked[k] ? output[k] : input[k];
    }
    return true;
  }

  private load(input: Float64Array): void {
    const { size, y, f, vector } = this;
    const { masked } = this.kkt;
    let isMoved = false;
    for (let k = 0; k < size; k++) {
      y[k] = masked[k] ? input[k] : 0;
      isMoved ||= y[k] !== 0;
    }
    if (isMoved) this.multiply();
    for (let k = 0; k < size; k++) vector[k] = masked[k] ? 0 : isMoved ? input[k] - f[k] : input[k];
  }

  private respond(input: Float64Array, output: Float64Array): void {
    const { size, y, f, vector } = this;
    const { masked } = this.kkt;
    let isAnyHeld = false;
    for (let k = 0; k < size; k++) {
      y[k] = masked[k] ? input[k] : vector[k];
      isAnyHeld ||= masked[k] === 1;
    }
    if (isAnyHeld) this.multiply();
    for (let k = 0; k < size; k++) output[k] = masked[k] ? f[k] : y[k];
  }

  /** f = K·y */
  private multiply(): void {
    const { d, multipliers, forces, rows } = this.parts;
    multiplySymmetric(this.hessian, this.hessian.value, d, forces);
    addTransposed(this.problem.jacobianPattern, this.jacobian, multipliers, forces);
    multiply(this.problem.jacobianPattern, this.jacobian, d, rows);
  }

  private addColumn(item: number, weight: number): void {
    const { size, columns, output } = this;
    this.input[item] += weight;
    for (let k = 0, at = (this.placeOf[item] - 1) * size; k < size; k++) output[k] += weight * columns[at + k];
  }

  /**
   * The inputs that give the changed items their outputs, by LDLᵀ. A released constraint has a positive pivot, and an
   * added one a negative. One that depends on the others gets a huge multiplier, whose signs say which of them to release.
   */
  private solveSchur(count: number): boolean {
    const { size, changed, columns, placeOf, held, schur, weights } = this;
    for (let a = 0; a < count; a++) {
      const k = changed[a];
      const sign = held[k] ? -1 : 1;
      const row = a * count;
      const diagonal = sign * columns[(placeOf[k] - 1) * size + k];
      let pivot = diagonal;
      let weight = sign * (this.given[k] - this.output[k]);
      for (let b = 0; b < a; b++) {
        let entry = sign * columns[(placeOf[changed[b]] - 1) * size + k];
        for (let c = 0, other = b * count; c < b; c++) entry -= schur[row + c] * schur[other + c];
        schur[row + b] = entry;
      }
      for (let b = 0; b < a; b++) {
        const factor = schur[row + b] / schur[b * count + b];
        pivot -= factor * schur[row + b];
        weight -= factor * weights[b];
        schur[row + b] = factor;
      }
      const least = LEAST_PIVOT * (Math.abs(diagonal) + LEAST_PIVOT);
      if (k < this.problem.n !== (held[k] === 0)) pivot = Math.min(pivot, -least);
      else if (!(pivot > least)) return false;
      schur[row + a] = pivot;
      weights[a] = weight;
    }
    for (let a = 0; a < count; a++) weights[a] /= schur[a * count + a];
    for (let a = count - 1; a > 0; a--) for (let b = 0; b < a; b++) weights[b] -= schur[a * count + b] * weights[a];
    return true;
  }
}
