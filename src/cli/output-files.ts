import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError } from '../core/file-error.js';
import { writeFully } from './output.js';

type Content = string | Uint8Array | Iterable<string | Uint8Array>;

/** A new file, written beside the one that it is to replace. */
interface Draft {
  readonly path: string;
  /** Where the path leads. */
  readonly target: string;
  readonly temporary: string;
}

/** Replaces a file whole or not at all. A link is followed, and a device or pipe is simply written to. */
export function writeAtomically(path: string, content: Content): void {
  writeTogether([[path, content]]);
}

/**
 * Replaces all the files or none. The last is absent while the others change, so that even a process that is killed
 * never leaves it beside files that do not belong to it.
 */
export function writeTogether(files: readonly (readonly [path: string, content: Content])[]): void {
  const drafts: Draft[] = [];
  try {
    for (const [path, content] of files) {
      attempt(path, () => {
        const existing = statSync(path, { throwIfNoEntry: false });
        if (existing && !existing.isFile()) return writeContent(path, content);
        const target = existing ? realpathSync(path) : path;
        const temporary = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.${drafts.length}`);
        drafts.push({ path, target, temporary });
        writeContent(temporary, content, existing?.mode);
      });
    }
    install(drafts);
  } finally {
    for (const { temporary } of drafts) if (existsSync(temporary)) unlinkSync(temporary);
  }
}

function install(drafts: readonly Draft[]): void {
  const moves: [from: string, to: string][] = [];
  const move = (path: string, from: string, to: string): void => {
    attempt(path, () => renameSync(from, to));
    moves.unshift([from, to]);
  };
  // A single file is replaced in one step.
  const replaced = drafts.length > 1 ? drafts.filter(({ target }) => existsSync(target)).reverse() : [];
  try {
    for (const { path, target, temporary } of replaced) move(path, target, `${temporary}.old`);
    for (const { path, target, temporary } of drafts) move(path, temporary, target);
  } catch (error) {
    for (const [from, to] of moves) renameSync(to, from);
    throw error;
  }
  for (const { temporary } of replaced) rmSync(`${temporary}.old`);
}

function writeContent(path: string, content: Content, mode?: number): void {
  const descriptor = openSync(path, 'w', mode);
  try {
    const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    for (const piece of pieces) writeFully(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
}

/** Fails now, and not after a long solve, if an output cannot be written, or is an input or another output. */
export function checkWritable(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  const paths = outputs.filter((path) => path !== undefined);
  if (paths.length === 0) return;
  const roles = new Map(inputs.filter(existsSync).map((path) => [identityOf(path), `the input file ${path}`]));
  for (const path of paths) {
    attempt(path, () => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing?.isDirectory()) throw new Error('it is a folder');
      if (existing) accessSync(path, constants.W_OK);
      if (existing && !existing.isFile()) return;
      accessSync(dirname(path), constants.W_OK);
      const identity = identityOf(path);
      if (roles.has(identity)) throw new Error(`it is ${roles.get(identity)}`);
      roles.set(identity, `also the output ${path}`);
    });
  }
}

/** The same for every path to one file, whatever links and spellings lead there. */
function identityOf(path: string): string {
  const existing = statSync(path, { throwIfNoEntry: false, bigint: true });
  if (!existing) return join(realpathSync(dirname(path)), basename(path));
  // Some network file systems number no files.
  return existing.ino ? `${existing.dev}:${existing.ino}` : realpathSync(path);
}

export function removeFile(path: string): void {
  if (existsSync(path)) attempt(path, () => unlinkSync(path), 'remove');
}

function attempt(path: string, action: () => void, verb = 'write'): void {
  try {
    action();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}
