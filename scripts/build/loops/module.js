// Finds the marked functions and puts their translations into one WebAssembly module.
import binaryen from 'assemblyscript/binaryen';
import ts from 'typescript';
import { IMPORTS } from './arithmetic.js';
import { Frame } from './frame.js';
import { guardOf, runFunction } from './statements.js';
import { Scope, pathValue, real } from './values.js';

function markedFunctions(file) {
  const found = [];
  const visit = (node) => {
    const guard = ts.isFunctionLike(node) && guardOf(node);
    if (guard) found.push({ node, guard });
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** One pass over a function. What follows its guard is translated, and the guard's arguments are all it may use. */
function translate({ node, guard }, frame) {
  const scope = new Scope(frame);
  guard.call.arguments.slice(1).forEach((argument, place) => {
    const value = pathValue(frame, `${place}`, frame.checker.getTypeAtLocation(argument));
    scope.define(argument.getText(), value);
    for (const { symbol } of (value.kind === 'object' && value.type.getBaseTypes()) || []) {
      const isAbstract =
        symbol.valueDeclaration && ts.getCombinedModifierFlags(symbol.valueDeclaration) & ts.ModifierFlags.Abstract;
      if (isAbstract) frame.implementations.set(symbol, value);
    }
  });
  const result = runFunction(node, node.body.statements.slice(guard.place + 1), scope);
  return {
    body: result.kind === 'void' ? `(block (result f64) ${result.code} (f64.const 0))` : real(result),
    returns: result.kind === 'void' ? 'void' : result.isBoolean ? 'boolean' : 'number',
  };
}

export function compileLoops(paths, withGuards) {
  const config = ts.parseJsonConfigFileContent(ts.readConfigFile('tsconfig.json', ts.sys.readFile).config, ts.sys, '.');
  const options = { ...config.options, types: [], lib: ['lib.es2023.d.ts'] };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => withGuards(ts.sys.readFile(path) ?? '', path);
  const program = ts.createProgram(paths, options, host);
  const checker = program.getTypeChecker();
  const files = new Set();
  const plans = {};
  const functions = paths
    .flatMap((path) => markedFunctions(program.getSourceFile(path)))
    .map((marked) => {
      const name = marked.guard.call.arguments[0].text;
      if (plans[name]) throw new Error(`Two compiled loops are called "${name}".`);
      // The first pass only finds out which numbers are whole.
      const trial = new Frame(checker, files, new Set());
      translate(marked, trial);
      const frame = new Frame(checker, files, trial.wholeNumbers());
      const { body, returns } = translate(marked, frame);
      plans[name] = [returns, ...frame.plan()].join(' ');
      return frame.wrap(name, body);
    });

  const module = binaryen.parseText(`(module (import "host" "memory" (memory 1)) ${IMPORTS} ${functions.join('\n')})`);
  const { BulkMemory, BulkMemoryOpt, NontrappingFPToInt } = binaryen.Features;
  module.setFeatures(BulkMemory | BulkMemoryOpt | NontrappingFPToInt);
  if (!module.validate()) throw new Error('The compiled loops are not valid WebAssembly.');
  binaryen.setDebugInfo(Boolean(process.env.KARUSH_KERNEL_NAMES));
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(1);
  module.optimize();
  return { binary: module.emitBinary(), plans, files: [...files] };
}
