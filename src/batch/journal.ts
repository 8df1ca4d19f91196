import { KarushError } from '../core/errors.js';
import { fileError } from '../core/file-error.js';
import { Code } from '../core/status.js';
import { importOnNode } from '../threads/node-only.js';
import { BATCH_VERSION, type BatchRecord } from './job.js';

type FileSystem = typeof import('node:fs');
export type Entry = Pick<BatchRecord, 'fingerprint' | 'status' | 'code'>;

const OPENING = '{"version":';
const NEWLINE = 10;

/** A JSON Lines file of results that is only ever appended to. */
export class Journal {
  /** The last line of each job. */
  readonly entries = new Map<string, Entry>();
  private descriptor = -1;
  private lineCount = 0;

  private constructor(
    private readonly fs: FileSystem,
    private readonly path: string,
  ) {}

  /** Reads what an earlier run left. A file that holds anything else is refused, and is not touched. */
  static async open(path: string): Promise<Journal> {
    const fs = await importOnNode<FileSystem>('node:fs');
    const journal = new Journal(fs, path);
    try {
      if (fs.statSync(path, { throwIfNoEntry: false })?.isFile()) await journal.resume();
      journal.descriptor = fs.openSync(path, 'a');
    } catch (error) {
      throw fileError('write', path, error);
    }
    return journal;
  }

  append(line: string): void {
    try {
      this.fs.appendFileSync(this.descriptor, `${line}\n`);
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }

  close(): void {
    this.fs.closeSync(this.descriptor);
  }

  private async resume(): Promise<void> {
    let pieces: Buffer[] = [];
    let wholeBytes = 0;
    for await (let chunk of this.fs.createReadStream(this.path) as AsyncIterable<Buffer>) {
      for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE)) {
        const line = Buffer.concat([...pieces, chunk.subarray(0, end)]);
        this.enter(line.toString());
        wholeBytes += line.length + 1;
        pieces = [];
        chunk = chunk.subarray(end + 1);
      }
      pieces.push(chunk);
    }
    const tail = Buffer.concat(pieces).toString();
    if (tail === '') return;
    if (OPENING.startsWith(tail.slice(0, OPENING.length)) && parsed(tail) === undefined) {
      // The run before was killed while it wrote this line, whose job is therefore still to do.
      return this.fs.truncateSync(this.path, wholeBytes);
    }
    this.enter(tail);
    this.fs.appendFileSync(this.path, '\n');
  }

  private enter(line: string): void {
    this.lineCount++;
    if (line.trim() === '') return;
    const { version, id, fingerprint, status, code } = parsed(line) ?? {};
    if (version === BATCH_VERSION && typeof id === 'string' && status && code !== undefined) {
      return void this.entries.set(id, { fingerprint, status, code });
    }
    const cause =
      typeof version === 'number' && version > BATCH_VERSION && typeof id === 'string'
        ? `the results are of version ${version}, and this Karush reads only version ${BATCH_VERSION}`
        : 'this is not a result of a batch';
    throw new KarushError(Code.FileError, `${this.path}, line ${this.lineCount}: ${cause}. The file is unchanged.`);
  }
}

function parsed(line: string): Partial<BatchRecord> | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
