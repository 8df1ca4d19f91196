// The built declarations, as a user's compiler sees them. One program serves all the tests, as making it is the cost.
import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md') && file !== 'api.md')
    .map((file) => `docs/${file}`),
];
const TYPED = resolve('tests/package/programs/typed.ts');
const ENTRY = resolve('dist/types/index.d.ts');

/** The code of a page is one program. A page that shows fragments takes a `model` for granted. */
function programOf(page: string): string {
  const code = Array.from(readFileSync(page, 'utf8').matchAll(/^```[jt]s\n([^]*?)^```/gm), (match) => match[1]).join(
    '\n',
  );
  return code + (/const model\b/.test(code) ? '' : "declare const model: import('karush').Model;") + 'export {};';
}

const pages = new Map(PAGES.map((page) => [resolve(`${page}.ts`), programOf(page)]));
const options = {
  strict: true,
  noEmit: true,
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  types: [],
};
const host = ts.createCompilerHost(options);
const { readFile } = host;
host.readFile = (path) => pages.get(resolve(path)) ?? readFile(path);
const program = ts.createProgram([TYPED, ...pages.keys()], options, host);

const errorsIn = (path: string) =>
  ts.formatDiagnostics(ts.getPreEmitDiagnostics(program, program.getSourceFile(path)), host);

test.each(PAGES)('the code of %s compiles under strict TypeScript', (page) => {
  expect(errorsIn(resolve(`${page}.ts`))).toBe('');
});

test('the declarations give the promised types, and refuse mistakes', () => {
  expect(errorsIn(TYPED)).toBe('');
});

test('every type in a public signature is exported', () => {
  const checker = program.getTypeChecker();
  const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = new Set(
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ENTRY))).map(target),
  );
  const nameable = new Set([...exported].map((symbol) => checker.getDeclaredTypeOfSymbol(symbol)));
  const missing = new Set();
  const reached = new Set(exported);
  // What a type is merely built from, as a base or a part of an alias, needs no name of its own. Its members' types do.
  const visit = (node, isPart = false) => {
    const name = ts.isExpressionWithTypeArguments(node) ? node.expression : (node.typeName ?? node.qualifier);
    const symbol = name && target(checker.getSymbolAtLocation(name));
    // The members that are left out are not public.
    if (symbol?.name === 'Pick') return;
    const isOurs = symbol?.declarations?.[0].getSourceFile().fileName.includes('/dist/types/');
    if (isOurs && !(symbol.flags & ts.SymbolFlags.TypeParameter)) {
      reached.add(symbol);
      if (!isPart && !nameable.has(checker.getDeclaredTypeOfSymbol(symbol))) missing.add(symbol.name);
    }
    const isHidden = ts.isVariableDeclaration(node) && !exported.has(node.symbol);
    const builds = ts.isHeritageClause(node) || ts.isTypeAliasDeclaration(node) || isHidden;
    const isMember = ts.isTypeElement(node) || ts.isClassElement(node) || ts.isParameter(node);
    ts.forEachChild(node, (child) => visit(child, builds || (isPart && !isMember)));
  };
  for (const symbol of reached) for (const declaration of symbol.declarations) visit(declaration);
  expect(reached.size).toBeGreaterThan(100);
  expect([...missing]).toEqual([]);
});
