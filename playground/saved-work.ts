// The user's work, in the browser's IndexedDB. Each model is a record of its own, so that two tabs lose nothing.
import { createStore, del, entries, set } from 'idb-keyval';
import type { Source } from './messages.js';

/** Of every record. A later version must go on reading this one. */
const VERSION = 1;
const MODEL = 'model/';
const CURRENT = 'current';

export class SavedWork {
  private readonly store = createStore('karush-playground', 'work');
  private readonly tabs = new BroadcastChannel('karush-playground');
  private isWritable = false;

  /** `onChange` hears what another tab saves or removes. */
  constructor(
    onChange: (fileName: string, source?: Source) => void,
    private readonly onFailure: (message: string) => void,
  ) {
    this.tabs.onmessage = ({ data }) => data.version === VERSION && onChange(data.fileName, data.source);
  }

  async load(): Promise<{ sources: Source[]; current?: string }> {
    try {
      const records = await entries<string, { version: number; source: Source; fileName: string }>(this.store);
      if (records.some(([, { version }]) => version !== VERSION)) {
        throw new Error('What is saved here is from a later version of the playground, and is left as it is.');
      }
      this.isWritable = true;
      return {
        sources: records.filter(([key]) => key.startsWith(MODEL)).map(([, { source }]) => source),
        current: records.find(([key]) => key === CURRENT)?.[1].fileName,
      };
    } catch (error) {
      this.fail(error);
      return { sources: [] };
    }
  }

  /** Without a source, it removes what is saved under that name. */
  save(fileName: string, source?: Source): void {
    const [key, record] = [MODEL + fileName, { version: VERSION, source }];
    this.write(() => (source ? set(key, record, this.store) : del(key, this.store)));
    this.tabs.postMessage({ ...record, fileName });
  }

  saveCurrent(fileName: string): void {
    this.write(() => set(CURRENT, { version: VERSION, fileName }, this.store));
  }

  private write(action: () => Promise<void>): void {
    if (this.isWritable) action().catch((error) => this.fail(error));
  }

  private fail(error: unknown): void {
    this.onFailure(`Your work is not being kept in this browser, so use Save text. ${(error as Error)?.message ?? ''}`);
  }
}
