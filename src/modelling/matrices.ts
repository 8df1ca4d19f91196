// Products of vectors and matrices. A matrix is an array of rows, or a SparseMatrix.
import { checkedList, describe, isList, modelError } from '../core/checks.js';
import { add } from './arithmetic.js';
import { checkedExpression, type Expression } from './handles.js';
import { checkSize, MOST } from './limits.js';
import { timesVector } from './lines.js';
import { checkedTerms, product, total } from './operands.js';
import type { Scalar } from './shapes.js';
import { SparseMatrix } from './sparse.js';

export type Vector = ArrayLike<Expression>;
export type Matrix = readonly Vector[] | SparseMatrix;

/** The type of a·b, as `matmul` gives it. */
export type Product<A, B, T = Scalar<Exclude<A | B, SparseMatrix>>> = A extends Vector
  ? B extends Vector
    ? T
    : T[]
  : B extends Vector
    ? T[]
    : T[][];

type Table = readonly ArrayLike<unknown>[];

/** The product of two matrices, a matrix and a vector, or two vectors. In a template it is `@`. */
export function matmul<A extends Vector | Matrix, B extends Vector | Matrix>(a: A, b: B): Product<A, B>;
export function matmul(a: unknown, b: unknown): Expression | Expression[] | Expression[][] {
  // A vector is one row on the left, and one column on the right.
  const [leftIsVector, rightIsVector] = [isVector(a), isVector(b)];
  const left = checkedMatrix(leftIsVector ? [a] : a, 'the first factor of a matrix product');
  const right = checkedMatrix(rightIsVector ? [b] : b, 'the second factor of a matrix product');
  const columns = rightIsVector ? right : transposed(right);
  if (shapeOf(left)[1] !== shapeOf(columns)[1]) {
    throw modelError(`Cannot multiply ${shapeText(left, leftIsVector)} by ${shapeText(right, rightIsVector)}.`);
  }
  if (left instanceof SparseMatrix && columns instanceof SparseMatrix) {
    throw modelError('Cannot multiply two sparse matrices. Put brackets so that each meets a vector: A @ (B @ x).');
  }
  checkSize('The matrix product', shapeOf(left)[0] * shapeOf(columns)[0], MOST.elements);
  // The side with the data goes through line by line, so that each line can be one node.
  const dataOnRight = !(left instanceof SparseMatrix) && (columns instanceof SparseMatrix || hasFormula(left));
  const lines = dataOnRight
    ? products(columns, left, 'second', 'first')
    : products(left, columns as Table, 'first', 'second');
  if (leftIsVector && rightIsVector) return lines[0][0];
  if (leftIsVector || rightIsVector) return lines.length === 1 ? lines[0] : lines.map((line) => line[0]);
  return dataOnRight ? lines : transposed(lines);
}

/** xᵀ·matrix·x, for any square matrix. One of plain numbers is stored as numbers, and adds a few nodes for each row. */
export function quadForm<X extends Vector, M extends Matrix>(x: X, matrix: M): Scalar<Exclude<X | M, SparseMatrix>>;
export function quadForm(x: Vector, matrix: Matrix): Expression {
  const elements = checkedTerms('the vector of quadForm', checkedList(x, 'The first argument of quadForm'));
  const square = checkedMatrix(matrix, 'the matrix of quadForm');
  const { length } = elements;
  if (shapeOf(square).some((size) => size !== length)) {
    throw modelError(`For a vector of length ${length}, quadForm cannot take ${shapeText(square, false)}.`);
  }
  // Σ x[i]·(row i of the triangle)·x
  const rows =
    square instanceof SparseMatrix ? square.folded().rows() : { values: square.map((_, i) => foldedRow(square, i)) };
  return total(timesVector(rows, elements, entryOfForm).map((sum, i) => product(elements[i], sum)));
}

/** The matrix with its rows as columns. */
export function transpose(matrix: SparseMatrix): SparseMatrix;
export function transpose<T>(matrix: readonly ArrayLike<T>[]): T[][];
export function transpose(matrix: unknown): unknown {
  return transposed(checkedMatrix(matrix, 'the argument of transpose'));
}

/** For each of `vectors`, its product with each row of `matrix`. */
function products(matrix: Table | SparseMatrix, vectors: Table, side: string, otherSide: string): Expression[][] {
  const lines = matrix instanceof SparseMatrix ? matrix.rows() : { values: matrix };
  const entry = (i: number, j: number): string => `Entry [${side === 'first' ? [i, j] : [j, i]}] of the ${side} factor`;
  return vectors.map((items) =>
    timesVector(lines, checkedTerms(`the ${otherSide} factor of a matrix product`, items), entry),
  );
}

/** Row i up to the diagonal, with the entries of column i above the diagonal added. */
function foldedRow(square: Table, i: number): ArrayLike<Expression> {
  const row = square[i];
  const numbers = new Float64Array(i + 1);
  for (let j = 0; j <= i; j++) {
    const [below, above] = [row[j], j < i ? square[j][i] : 0];
    numbers[j] = typeof below === 'number' && typeof above === 'number' ? below + above : NaN;
  }
  if (!numbers.includes(NaN)) return numbers;
  const at = (p: number, q: number): Expression => checkedExpression(square[p][q], entryOfForm(p, q));
  return Array.from(numbers, (_, j) => (j < i ? add(at(i, j), at(j, i)) : at(i, i)));
}

function entryOfForm(i: number, j: number): string {
  return `Entry [${i},${j}] of the matrix of quadForm`;
}

function isVector(value: unknown): boolean {
  return isList(value) && !isList(value[0]);
}

function hasFormula(table: Table): boolean {
  return table.some((row) => Array.isArray(row) && row.some((item) => typeof item !== 'number'));
}

function checkedMatrix(value: unknown, subject: string): Table | SparseMatrix {
  if (value instanceof SparseMatrix) return value;
  if (!Array.isArray(value) || (value.length > 0 && !isList(value[0]))) {
    throw modelError(`As ${subject}, an array of rows or a sparse matrix is needed, not ${describe(value)}.`);
  }
  const wrong = value.findIndex((row) => !isList(row) || row.length !== value[0].length);
  if (wrong >= 0) checkedList(value[wrong], `Row ${wrong} of ${subject}`, value[0].length);
  return value;
}

function shapeOf(matrix: Table | SparseMatrix): readonly number[] {
  return matrix instanceof SparseMatrix ? matrix.shape : [matrix.length, matrix[0]?.length ?? 0];
}

function shapeText(matrix: Table | SparseMatrix, isVector: boolean): string {
  return isVector ? `a vector of length ${shapeOf(matrix)[1]}` : `a ${shapeOf(matrix).join(' × ')} matrix`;
}

function transposed<T>(matrix: readonly ArrayLike<T>[]): T[][];
function transposed(matrix: Table | SparseMatrix): Table | SparseMatrix;
function transposed(matrix: Table | SparseMatrix): Table | SparseMatrix {
  if (matrix instanceof SparseMatrix) return matrix.transposed();
  return Array.from({ length: shapeOf(matrix)[1] }, (_, j) => matrix.map((row) => row[j]));
}
