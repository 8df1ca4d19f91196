// Turns each tag `@compiled if <condition>` into a first statement that calls the function's WebAssembly.
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const RUNTIME = 'src/wasm/loops.js';
const TESTS = { resident: 'isResident', long: 'isLong', large: 'isLarge', bound: 'isBeingBound' };
const TEST = /\b(resident|long|large|bound)\(/g;
const GIVEN = /^given\((.*)\)$/;

export interface Guard {
  readonly name: string;
  readonly test: ts.Expression;
  readonly args: readonly ts.Expression[];
  /** The guard is its first statement. */
  readonly body: ts.Block;
}

/** The guard that `addGuards` put at the start of this block, if any. */
export function guardOf(body: ts.Block): Guard | undefined {
  const [first] = body.statements;
  if (!first || !ts.isIfStatement(first) || !ts.isReturnStatement(first.thenStatement)) return undefined;
  const call = first.thenStatement.expression;
  if (!call || !ts.isCallExpression(call) || call.expression.getText() !== '$inWasm') return undefined;
  const [name, ...args] = call.arguments;
  return { name: (name as ts.StringLiteral).text, test: first.expression, args, body };
}

export function hasTags(text: string): boolean {
  return /\*[^\n]*@compiled\b/.test(text);
}

/** The source of the file at `path`, with its guards. Every line keeps its number. */
export function addGuards(text: string, path: string): string {
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const pieces: string[] = [];
  let copied = 0;
  const visit = (node: ts.Node): void => {
    for (const tag of ts.getJSDocTags(node)) {
      if (tag.tagName.text !== 'compiled') continue;
      const { place, guard } = guardFor(node, tag);
      pieces.push(text.slice(copied, place), guard);
      copied = place;
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  const names = ['inWasm', ...Object.values(TESTS)].map((name) => `${name} as $${name}`).join(', ');
  const runtime = relative(dirname(path), resolve(RUNTIME)).replaceAll('\\', '/');
  return `${pieces.join('')}${text.slice(copied)}import { ${names} } from './${runtime}';\n`;
}

function guardFor(node: ts.Node, tag: ts.JSDocTag): { place: number; guard: string } {
  const refuse = (cause: string): never => {
    const file = node.getSourceFile();
    throw new Error(`${file.fileName}:${file.getLineAndCharacterOfPosition(tag.pos).line + 1}: @compiled ${cause}.`);
  };
  if (!(ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node)) || !node.body || !node.name) {
    return refuse('belongs on a named function or a method');
  }
  const condition = /^if (.+)$/.exec(ts.getTextOfJSDocComment(tag.comment)?.trim() ?? '')?.[1];
  if (!condition) return refuse('needs a condition on one line, such as "if resident(x)"');
  const owner = ts.isClassDeclaration(node.parent) ? node.parent.name?.text : undefined;
  const given = GIVEN.exec(condition)?.[1];
  const args = [
    `'${owner ? `${owner}.` : ''}${node.name.getText()}'`,
    ...(owner ? ['this'] : []),
    ...node.parameters.map(({ name }) => (ts.isIdentifier(name) ? name.text : refuse('needs parameters with names'))),
    ...(given ? [given] : []),
  ];
  const test = given ?? condition.replace(TEST, (_, word: keyof typeof TESTS) => `$${TESTS[word]}(`);
  return { place: node.body.getStart() + 1, guard: ` if (${test}) return $inWasm(${args.join(', ')});` };
}
