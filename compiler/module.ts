// Finds the tagged functions, and puts their translations into one WebAssembly module.
import binaryen from 'assemblyscript/binaryen';
import ts from 'typescript';
import { MATH_IMPORTS } from './arithmetic.js';
import { INDEX_CHECK } from './arrays.js';
import { Frame, type Compilation } from './frame.js';
import { addGuards, guardOf, hasTags, type Guard } from './guards.js';
import { pathValue } from './names.js';
import { Scope } from './scope.js';
import { inline, runBody } from './statements.js';
import { at, placeOf, real, refuse } from './values.js';

export interface CompileOptions {
  /** For tests: a bad index calls the import `checks.badIndex(site, index, length)`. */
  readonly checksIndices?: boolean;
  /** Function names let a profiler see into the module. */
  readonly keepsNames?: boolean;
}

export interface CompiledLoops {
  readonly loopsHex: string;
  readonly loopPlans: Record<string, string>;
  /** The place in the source of each check of an index. */
  readonly sites: string[];
  /** Every source that went into the module. */
  readonly files: string[];
}

export function compileLoops(paths: string[], options: CompileOptions = {}): CompiledLoops {
  const program = programOf(paths);
  const checks = options.checksIndices ? [] : undefined;
  const compilation: Compilation = { checker: program.getTypeChecker(), files: new Set(), checks };
  const plans: Record<string, string> = {};
  const functions = paths
    .flatMap((path) => guardsIn(program.getSourceFile(path)!))
    .map((guard) => {
      if (plans[guard.name]) throw new Error(`${placeOf(guard.test)}: another compiled loop is called ${guard.name}.`);
      checkCondition(guard.test, compilation.checker);
      // The first pass only finds out which numbers are whole.
      const trial = new Frame({ ...compilation, checks: undefined }, new Set());
      translate(guard, trial);
      const frame = new Frame(compilation, trial.findWholeLocals());
      const { body, returns } = translate(guard, frame);
      plans[guard.name] = [returns, ...frame.plan()].join(' ');
      return at(guard.body.parent, () => frame.wrap(guard.name, body));
    });
  const binary = assemble(`${MATH_IMPORTS} ${checks ? INDEX_CHECK : ''} ${functions.join('\n')}`, options);
  return {
    loopsHex: Buffer.from(binary).toString('hex'),
    loopPlans: plans,
    sites: checks ?? [],
    files: [...compilation.files],
  };
}

function programOf(paths: string[]): ts.Program {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options: usual } = ts.convertCompilerOptionsFromJson(config.compilerOptions, '.');
  const options = { ...usual, types: [], lib: ['lib.es2023.d.ts'] };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => {
    const text = ts.sys.readFile(path);
    return text && hasTags(text) ? addGuards(text, path) : text;
  };
  return ts.createProgram(paths, options, host);
}

function guardsIn(file: ts.SourceFile): Guard[] {
  const found: Guard[] = [];
  const visit = (node: ts.Node): void => {
    const guard = ts.isBlock(node) && guardOf(node);
    if (guard) found.push(guard);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** A tag is a comment, so neither `tsc` nor an editor's renaming sees its condition. */
function checkCondition(node: ts.Node, checker: ts.TypeChecker): void {
  ts.forEachChild(node, (child) => checkCondition(child, checker));
  at(node, () => {
    if (ts.isIdentifier(node) && checker.getTypeAtLocation(node).flags & ts.TypeFlags.Any) {
      refuse('an unknown name in its condition');
    }
    if (!ts.isCallExpression(node) || node.arguments.length === 0) return;
    const wanted = checker.getResolvedSignature(node)!.getTypeParameterAtPosition(0);
    if (!checker.isTypeAssignableTo(checker.getTypeAtLocation(node.arguments[0]), wanted)) {
      refuse('an argument of this type in its condition');
    }
  });
}

/** One pass over a function. The arguments of its guard are all that it may use. */
function translate({ body, args }: Guard, frame: Frame): { body: string; returns: string } {
  const scope = new Scope(frame, inline);
  args.forEach((argument, place) => {
    const value = pathValue(frame, `${place}`, frame.compilation.checker.getTypeAtLocation(argument));
    scope.define(argument.getText(), value);
    for (const { symbol } of (value.kind === 'object' && value.type.getBaseTypes()) || []) {
      const flags = symbol.valueDeclaration ? ts.getCombinedModifierFlags(symbol.valueDeclaration) : 0;
      if (flags & ts.ModifierFlags.Abstract) frame.implementations.set(symbol, value);
    }
  });
  const result = runBody(body, scope);
  if (result.kind === 'void') return { body: `(block (result f64) ${result.code} (f64.const 0))`, returns: 'void' };
  return { body: real(result), returns: result.kind === 'number' && result.isBoolean ? 'boolean' : 'number' };
}

function assemble(text: string, { keepsNames = false, checksIndices }: CompileOptions): Uint8Array {
  const module = binaryen.parseText(`(module (import "host" "memory" (memory 1)) ${text})`);
  const { BulkMemory, BulkMemoryOpt, NontrappingFPToInt } = binaryen.Features;
  module.setFeatures(BulkMemory | BulkMemoryOpt | NontrappingFPToInt);
  if (!module.validate()) throw new Error('The compiled loops are not valid WebAssembly.');
  binaryen.setDebugInfo(keepsNames);
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(1);
  if (!checksIndices) module.optimize();
  return module.emitBinary();
}
