import { el } from '../src/report/views/dom.js';
import type { Source } from './messages.js';
import { SavedWork } from './saved-work.js';
import { examples } from './sources.js';

/** The examples and the user's own models, as the picker lists them and the browser keeps them. */
export class Shelf {
  private readonly sources = new Map<string, Source>();
  private readonly saved: SavedWork;
  private currentName = '';

  /** `onReplaced` hears when another tab has changed the current model. */
  constructor(
    private readonly picker: HTMLSelectElement,
    onReplaced: () => void,
    onFailure: (message: string) => void,
  ) {
    for (const fileName of examples.keys()) this.put(fileName);
    this.saved = new SavedWork((fileName, source) => {
      // A model that is removed elsewhere stays where it is in use.
      if (fileName === this.currentName && !source && !examples.has(fileName)) return;
      this.put(fileName, source);
      if (fileName === this.currentName) onReplaced();
    }, onFailure);
  }

  async load(): Promise<void> {
    const { sources, current = '' } = await this.saved.load();
    for (const source of sources) this.put(source.fileName, source);
    this.select(current);
  }

  get current(): Source {
    return this.sources.get(this.currentName)!;
  }

  /** The first example, if there is no such model. */
  select(fileName: string): void {
    this.picker.value = this.currentName = this.sources.has(fileName) ? fileName : [...examples.keys()][0];
    this.saved.saveCurrent(this.currentName);
  }

  /** Saves a model that is new or has changed, in place of any of its name. */
  keep(source: Source): void {
    if (this.sources.get(source.fileName) !== source) this.put(source.fileName, source);
    this.saved.save(source.fileName, source);
  }

  /** Keeps a model under a name that no other has, and returns that name. One that is here already is not added twice. */
  add(source: Source): string {
    for (let copy = 1; ; copy++) {
      const fileName = copy === 1 ? source.fileName : source.fileName.replace(/(\.\w+)?$/, ` (${copy})$1`);
      const other = this.sources.get(fileName);
      if (!other || other === source) this.keep(other ?? { ...source, fileName });
      if (!other || isSame(other, source)) return fileName;
    }
  }

  /** An example goes back to how it came. */
  remove(fileName: string): void {
    this.put(fileName);
    this.saved.save(fileName);
    this.select(fileName);
  }

  private put(fileName: string, source?: Source): void {
    const example = examples.get(fileName);
    const entry = source ?? (example && { fileName, content: example.content, controls: {} });
    if (entry) this.sources.set(fileName, entry);
    else this.sources.delete(fileName);

    const group = (label: string, names: string[]): HTMLElement[] => {
      const options = names.map((value) => el('option', { value }, examples.get(value)?.title ?? value));
      return names.length > 0 ? [el('optgroup', { label }, ...options)] : [];
    };
    const own = [...this.sources.keys()].filter((name) => !examples.has(name));
    this.picker.replaceChildren(...group('Your models', own.sort()), ...group('Examples', [...examples.keys()]));
    this.picker.value = this.currentName;
  }
}

function isSame(a: Source, b: Source): boolean {
  const rest = ({ controls, col, row }: Source): string => JSON.stringify([controls, col, row]);
  return a.content === b.content && rest(a) === rest(b);
}
