import type { Complement } from '../../core/problem.js';
import { NO_NODE, type AlgebraicModel } from '../../graph/algebraic-model.js';
import { Heap } from '../../wasm/heap.js';
import { isLong, leaveWasm, orInJavaScript, spaceFor } from '../../wasm/loops.js';
import { Space } from '../../wasm/space.js';
import { isHuge, liftHugeLimits } from '../huge-limits.js';
import { withoutMark } from '../text.js';
import { BinaryScanner } from './binary-scanner.js';
import { ExpressionReader } from './expression-reader.js';
import { NO_LOGICAL_ROWS, readHeader, type Header } from './header.js';
import { JacobianReader } from './jacobian-reader.js';
import { BoundKind } from './opcodes.js';
import { CUT_OFF, END_OF_FILE, type Scanner } from './scanner.js';
import { orderedSetsOf, readSuffix, scalingFactorsOf, suffixHints, type Suffix } from './suffixes.js';
import { TextScanner } from './text-scanner.js';

export interface NlFile {
  readonly model: AlgebraicModel;
  /** The numbers after the count on line 1, which the .sol file echoes. */
  readonly options: readonly number[];
  /** AMPL's `vbtol`, present when the second option is 3. */
  readonly boundTolerance?: number;
  /** How many objectives the file has; the model holds one. */
  readonly objectives: number;
  readonly suffixes: readonly Suffix[];
}

/** Reads a text or binary .nl file. `objective` picks one of several, from 0; with none such, the objective is zero. */
export function readNl(bytes: Uint8Array, fileName = 'model.nl', objective = 0): NlFile {
  const utf8 = withoutMark(bytes, fileName);
  return orInJavaScript(() => {
    const opening = new TextScanner(utf8, fileName, 0);
    const header = readHeader(opening);
    const isPlain =
      !header.binary && utf8.at(-1) === LINE_FEED && header.definedVariables < utf8.length / STRETCH.least;
    const space = isPlain ? spaceForText(utf8.length, new Space(Heap.of(utf8.buffer))) : Space.NONE;
    return space.during((scratch) => {
      const own = !scratch.heap || scratch.holds(utf8) ? utf8 : roomForText(utf8.length, scratch);
      if (own !== utf8) own.set(utf8);
      const text = new TextScanner(own, fileName, opening.position);
      const body = new BodyReader(
        header.binary ? new BinaryScanner(text, header.binary) : text,
        header,
        objective,
        scratch,
      );
      const { options, boundTolerance, objectives } = header;
      return { model: body.read(), options, boundTolerance, objectives, suffixes: body.suffixes };
    });
  });
}

/** Where a long text is best put. It is roomy enough for the solve to go on in, on pages that are already touched. */
export function spaceForText(bytes: number, present?: Space): Space {
  if (present?.hasRoom(PER_BYTE.readerBytes * bytes) && isLong(bytes * PER_BYTE.lines)) return present;
  return spaceFor(bytes * PER_BYTE.lines, PER_BYTE.solveNumbers * bytes);
}

/** A zero after the text stops a compiled scanner that runs past its end. */
export function roomForText(bytes: number, space: Space): Uint8Array {
  return space.flags(bytes + 1).subarray(0, bytes);
}

/** A text of fewer bytes is read by JavaScript. */
export const LONG_TEXT = 64_000;
const PER_BYTE = { lines: 1 / 64, readerBytes: 8, solveNumbers: 4 };
/**
 * The bytes that one compiled call reads. It returns after `most`, as the engine brings in faster code only between
 * calls. Defined variables are read by JavaScript, so compiled code is used only if they are `least` apart on average.
 */
const STRETCH = { least: 2000, most: 100_000 };
const LINE_FEED = 10;

const enum Segment {
  Row = 67,
  Jacobian = 74,
  Objective = 79,
}

const UNREAD = -2;
const DIGIT_ZERO = 48;

class BodyReader {
  readonly suffixes: Suffix[] = [];
  private readonly expressions: ExpressionReader;
  private readonly jacobian: JacobianReader;
  private readonly rowNode: Int32Array;
  private readonly objectiveNode: Int32Array;
  private readonly objectiveLinear: Float64Array;
  private readonly complements: Complement[] = [];
  private variableBounds?: Float64Array[];
  private rowBounds?: Float64Array[];
  private start?: Float64Array;
  private dualStart?: Float64Array;
  private maximize = false;
  private hasHugeLimit = false;
  private gradientRecords = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly header: Header,
    private readonly objective: number,
    private readonly space: Space,
  ) {
    this.expressions = new ExpressionReader(scanner, header, space);
    this.jacobian = new JacobianReader(scanner, header, space);
    this.rowNode = space.ints(header.m).fill(UNREAD);
    this.objectiveNode = new Int32Array(header.objectives).fill(UNREAD);
    this.objectiveLinear = space.reals(header.n);
  }

  read(): AlgebraicModel {
    const { header } = this;
    this.readSegments();
    this.checkComplete();
    const [lower, upper] = this.variableBounds ?? unbounded(0);
    const [rowLower, rowUpper] = this.rowBounds ?? unbounded(0);
    const integer = new Uint8Array(header.n);
    for (const [from, to] of header.integerRuns) integer.fill(1, from, to);
    const sets = orderedSetsOf(this.suffixes, (cause) => this.scanner.fail(cause));
    const model: AlgebraicModel = {
      graph: this.expressions.graph.detach(),
      lower,
      upper,
      integer,
      start: this.start ?? new Float64Array(header.n),
      rowLower,
      rowUpper,
      rowLinear: this.jacobian.matrix(),
      rowNode: this.space.detach(this.rowNode),
      complements: this.complements,
      ...(sets.length > 0 && { disjunctions: sets }),
      dualStart: this.dualStart,
      ...suffixHints(this.suffixes, header.n),
      scalingFactors: scalingFactorsOf(this.suffixes, header, this.objective),
      maximize: this.maximize,
      objectiveLinear: this.space.detach(this.objectiveLinear),
      objectiveNode: this.objectiveNode[this.objective] ?? NO_NODE,
      parameters: new Float64Array(0),
      names: {},
    };
    if (this.hasHugeLimit) liftLimitsOf(model);
    return model;
  }

  private readSegments(): void {
    const { scanner, header } = this;
    const byLetter = {
      V: () => this.expressions.readDefinedVariable(),
      G: () => this.readGradient(),
      r: () => (this.rowBounds = this.readBounds(header.m, 'constraint', this.rowBounds)),
      b: () => (this.variableBounds = this.readBounds(header.n, 'variable', this.variableBounds)),
      x: () => (this.start = this.readStart(header.n, 'variable', this.start)),
      d: () => (this.dualStart = this.readStart(header.m, 'constraint', this.dualStart)),
      k: () => this.skipColumnCounts(),
      K: () => this.skipColumnCounts(),
      S: () => this.suffixes.push(readSuffix(scanner, header)),
      F: () => this.refuseFunction(),
      L: () => scanner.fail(NO_LOGICAL_ROWS),
    };
    const readers = new Map(Object.entries(byLetter).map(([letter, read]) => [letter.charCodeAt(0), read]));
    for (let key; (key = scanner.key()) !== END_OF_FILE;) {
      if (isFunctionSegment(key)) this.readFunctions(key);
      else (readers.get(key) ?? scanner.unexpected(key, 'the start of a segment'))();
    }
  }

  /** The scanner, if compiled code may use it. */
  private get residentText(): TextScanner | undefined {
    const { scanner } = this;
    return scanner instanceof TextScanner && this.space.holds(scanner.bytes) ? scanner : undefined;
  }

  /** Reads this segment, and a stretch of those like it. @compiled if given(this.residentText) */
  private readFunctions(first: number): void {
    const { scanner } = this;
    const end = scanner.position + STRETCH.most;
    for (let key = first; ; key = scanner.key()) {
      if (key === Segment.Jacobian) this.jacobian.readRow();
      else this.readFunction(key === Segment.Objective);
      if (scanner.position > end || scanner.position === scanner.bytes.length) return;
      if (!isFunctionSegment(scanner.bytes[scanner.position])) return;
    }
  }

  private readFunction(isObjective: boolean): void {
    const { scanner, header } = this;
    const index = isObjective ? scanner.index(header.objectives, 'objective') : scanner.index(header.m, 'constraint');
    if ((isObjective ? this.objectiveNode[index] : this.rowNode[index]) !== UNREAD)
      scanner.fail(`${isObjective ? 'objective' : 'constraint'} ${index} is given twice`);
    if (isObjective) {
      const sense = scanner.integer();
      if (sense !== 0 && sense !== 1) scanner.fail(`the sense ${sense} is neither 0 (minimise) nor 1 (maximise)`);
      if (index === this.objective) this.maximize = sense === 1;
    }
    scanner.endRecord();
    const node = this.expressions.readFunction();
    if (isObjective) this.objectiveNode[index] = node;
    else this.rowNode[index] = node;
  }

  /** @compiled if given(this.residentText) */
  private readGradient(): void {
    const { scanner, header } = this;
    const chosen = scanner.index(header.objectives, 'objective') === this.objective;
    const count = scanner.count(header.gradientSize - this.gradientRecords, 'gradient entries');
    this.gradientRecords += count;
    scanner.endRecord();
    for (let k = 0; k < count; k++) {
      const j = scanner.index(header.n, 'variable');
      const value = scanner.finite('a coefficient');
      if (chosen && this.objectiveLinear[j] !== 0) scanner.fail(`the objective lists variable ${j} twice`);
      if (chosen) this.objectiveLinear[j] = value;
      scanner.endRecord();
    }
  }

  private readBounds(size: number, what: string, earlier?: Float64Array[]): Float64Array[] {
    const { scanner } = this;
    if (earlier) scanner.fail(`the ${what} bounds are given twice`);
    const [lower, upper] = unbounded(size);
    scanner.endRecord();
    this.readBoundLines(lower, upper, what === 'constraint');
    return [lower, upper];
  }

  /** @compiled if given(this.residentText) */
  private readBoundLines(lower: Float64Array, upper: Float64Array, areRows: boolean): void {
    const { scanner } = this;
    for (let i = 0; i < lower.length; i++) {
      const key = scanner.key();
      const kind = key - DIGIT_ZERO;
      if (kind === BoundKind.Complement && areRows) this.readComplement(i);
      else if (kind < 0 || kind > BoundKind.Equal)
        scanner.unexpected(key, `the bounds of ${areRows ? 'constraint' : 'variable'} ${i}`);
      if (kind === BoundKind.Equal) lower[i] = upper[i] = scanner.finite('the value of an equation');
      if (kind === BoundKind.Range || kind === BoundKind.Lower) lower[i] = scanner.real();
      if (kind === BoundKind.Range || kind === BoundKind.Upper) upper[i] = scanner.real();
      if (isHuge(lower[i]) || isHuge(upper[i])) this.hasHugeLimit = true;
      scanner.endRecord();
    }
  }

  private readComplement(row: number): void {
    leaveWasm();
    // Which bounds are finite is also told by the bounds themselves.
    this.scanner.integer();
    const variable = this.scanner.integer() - 1;
    if (variable < 0 || variable >= this.header.n) {
      this.scanner.fail(`complementary variable ${variable + 1} is out of range 1 to ${this.header.n}`);
    }
    this.complements.push({ row, variable });
  }

  private readStart(size: number, what: string, earlier?: Float64Array): Float64Array | undefined {
    const { scanner } = this;
    const count = scanner.count(size, 'starting values');
    scanner.endRecord();
    if (count === 0) return earlier;
    const values = earlier ?? new Float64Array(size);
    this.readStartLines(values, count, what);
    return values;
  }

  /** @compiled if given(this.residentText) */
  private readStartLines(values: Float64Array, count: number, what: string): void {
    const { scanner } = this;
    for (let k = 0; k < count; k++) {
      values[scanner.index(values.length, what)] = scanner.finite('a starting value');
      scanner.endRecord();
    }
  }

  /** @compiled if given(this.residentText) */
  private skipColumnCounts(): void {
    const { scanner, header } = this;
    const count = scanner.count(header.n, 'column counts');
    scanner.endRecord();
    for (let k = 0; k < count; k++) {
      if (scanner.integer() > header.jacobianSize) scanner.fail("a column count exceeds the header's Jacobian size");
      scanner.endRecord();
    }
  }

  private refuseFunction(): never {
    for (let field = 0; field < 3; field++) this.scanner.integer();
    return this.scanner.fail(`the imported function "${this.scanner.name()}" is not supported`);
  }

  private checkComplete(): void {
    const { header, rowNode } = this;
    const missing = (what: string): never => this.scanner.fail(`${what}, but ${CUT_OFF}`);
    for (let i = rowNode.indexOf(UNREAD); i >= 0; i = rowNode.indexOf(UNREAD, i)) {
      if (i < header.nonlinearRows) missing(`constraint ${i} needs a C segment`);
      rowNode[i] = NO_NODE;
    }
    if (this.objectiveNode.includes(UNREAD)) missing('each objective needs an O segment');
    if (header.m > 0 && !this.rowBounds) missing('the constraints need their bounds (the r segment)');
    if (header.n > 0 && !this.variableBounds) missing('the variables need their bounds (the b segment)');
    if (this.jacobian.records < header.jacobianSize) {
      missing(`the header declares ${header.jacobianSize} Jacobian entries and ${this.jacobian.records} were read`);
    }
    if (this.gradientRecords < header.gradientSize) {
      missing(`the header declares ${header.gradientSize} gradient entries and ${this.gradientRecords} were read`);
    }
  }
}

function isFunctionSegment(key: number): boolean {
  return key === Segment.Row || key === Segment.Jacobian || key === Segment.Objective;
}

function unbounded(size: number): Float64Array[] {
  return [new Float64Array(size).fill(-Infinity), new Float64Array(size).fill(Infinity)];
}

function liftLimitsOf(model: AlgebraicModel): void {
  const { start, column, value } = model.rowLinear;
  liftHugeLimits({
    ...model,
    nodesOf: (row) => (model.rowNode[row] === NO_NODE ? [] : [model.rowNode[row]]),
    forEachEntry(visit) {
      for (let i = 0; i < model.rowNode.length; i++) {
        for (let k = start[i]; k < start[i + 1]; k++) visit(i, column[k], value[k]);
      }
    },
  });
}
