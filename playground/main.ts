import { download, el } from '../src/report/views/dom.js';
import { ControlsForm } from './controls.js';
import { Editor, type Mark } from './editor.js';
import { fragmentOf, sourceInFragment } from './link.js';
import type { Failed, News, Solved } from './messages.js';
import { Output } from './output.js';
import { Runner } from './runner.js';
import { Shelf } from './shelf.js';
import { slidersCard } from './sliders.js';
import { examples, sourcesOf, template } from './sources.js';

function byId<T extends HTMLElement = HTMLButtonElement>(id: string): T {
  return document.getElementById(id) as T;
}

const picker = byId<HTMLSelectElement>('sources');
const chooser = byId<HTMLInputElement>('files');
const shelf = new Shelf(picker, showCurrent, (message) => (byId('unsaved').textContent = message));
const editor = new Editor(byId('editor'), () => shelf.keep(shelf.current));
const controls = new ControlsForm(byId('controls'), () => shelf.keep(shelf.current));
const output = new Output(byId('output'), byId('announcer'), (line) => editor.goTo(line));
const runner = new Runner(hear);
let report: Solved['report'] | undefined;
let isResolve = false;
/** The sliders' latest values, if they moved during a solve. */
let waiting: number[] | undefined;

/** Adds a line to the notice above the editor, which stays until it is closed or the user turns to another model. */
function tell(...parts: (string | HTMLElement)[]): void {
  byId('notice').append(el('p', {}, ...parts));
}

function clearNotice(): void {
  byId('notice').replaceChildren();
}

function showCurrent(): void {
  const { current } = shelf;
  editor.show(current);
  controls.show(current.controls);
  byId('file-name').textContent = current.fileName;
  byId('remove').textContent = examples.has(current.fileName) ? 'Reset example' : 'Remove';
}

/** Shows a model and solves it, unless it is from a link. `reveals` brings its verdict into view. */
function choose(fileName: string, { reveals = true, isLinked = false } = {}): void {
  shelf.select(fileName);
  showCurrent();
  if (!isLinked && !shelf.current.isUntrusted) return solve(reveals);
  runner.cancel();
  report = undefined;
  output.showUntrusted();
  updateButtons();
}

/** A button that is truly disabled would lose the keyboard's focus. */
function updateButtons(): void {
  byId('stop').ariaDisabled = String(!runner.isBusy);
  byId('save').ariaDisabled = String(runner.isBusy || !report);
}

function solve(reveals = true): void {
  const source = shelf.current;
  if (source.isUntrusted) {
    delete source.isUntrusted;
    shelf.keep(source);
  }
  [isResolve, waiting] = [false, undefined];
  output.begin(reveals);
  runner.start({ source });
  updateButtons();
}

function resolve(values: number[]): void {
  waiting = runner.isBusy ? values : undefined;
  if (waiting) return;
  isResolve = true;
  output.beginAgain();
  runner.start({ values });
  updateButtons();
}

function hear(news: News): void {
  if (news.type === 'printed') return output.print(news);
  if (news.type === 'update') return output.update(news);
  report = news.type === 'solved' ? news.report : undefined;
  updateButtons();
  editor.mark(marksOf(news));
  if (news.type === 'failed') return output.showFailure(news);
  const sliders = news.sliders.length > 0 ? [slidersCard(news.sliders, resolve)] : [];
  output.showSolved(news, isResolve ? undefined : sliders);
  if (waiting) resolve(waiting);
}

function marksOf(ending: Solved | Failed): Mark[] {
  if (ending.type === 'failed') {
    return ending.line ? [{ line: ending.line, severity: 'error', message: ending.message }] : [];
  }
  const prefix = `${shelf.current.fileName}, line `;
  return ('fit' in ending.report ? [] : ending.report.warnings)
    .filter((message) => message.startsWith(prefix))
    .map((message) => ({ line: parseInt(message.slice(prefix.length)), severity: 'warning', message }));
}

function stop(): void {
  waiting = undefined;
  if (runner.isBusy) output.showStopping();
  runner.stop();
}

async function open(files: readonly File[]): Promise<void> {
  clearNotice();
  const [first, ...others] = (await sourcesOf(files, shelf.current, tell)).map((source) => shelf.add(source));
  if (others.length > 0) tell(`This is ${first}. The list of models also has ${others.join(', ')}.`);
  if (first) choose(first);
}

/** Earlier notices stay, or a double click would take away the first one's Undo. */
function remove(): void {
  const source = shelf.current;
  const isExample = examples.has(source.fileName);
  shelf.remove(source.fileName);
  choose(shelf.current.fileName, { reveals: false });
  const undo = ({ target }: Event): void => {
    (target as HTMLElement).parentElement!.remove();
    if (isExample) shelf.keep(source);
    choose(isExample ? source.fileName : shelf.add(source), { reveals: false });
    byId('remove').focus();
  };
  tell(`${source.fileName} is ${isExample ? 'reset' : 'removed'}. `, el('button', { onclick: undo }, 'Undo'));
}

async function share(): Promise<void> {
  clearNotice();
  const value = new URL(await fragmentOf(shelf.current), location.href).href;
  const field = el('input', { value, readOnly: true, ariaLabel: 'Link', onfocus: () => field.select() });
  // A page that is not served securely has no clipboard.
  const isCopied = await navigator.clipboard?.writeText(value).then(
    () => true,
    () => false,
  );
  tell(
    `${isCopied ? 'The link is copied' : 'Copy this link'}. It holds the text and the controls as they are now.`,
    field,
  );
}

/** Returns the name under which the address's model is kept, if it has one. */
async function takeLink(): Promise<string | undefined> {
  const source = await sourceInFragment(location.hash).catch(complain);
  if (!source) return undefined;
  // A reload must find the user's edits, and not the link's text again.
  history.replaceState(null, '', location.pathname + location.search);
  return shelf.add(source);
}

function complain({ message }: Error): void {
  tell(message);
}

async function saveReport(): Promise<void> {
  const saved = !runner.isBusy && report;
  if (!saved) return;
  const { reportPage } = await import('../src/report/html.js');
  download(`${saved.title.replace(/\.\w+$/, '')}.html`, 'text/html', reportPage(saved));
}

/** Takes an event before the editor can. */
function intercept<Type extends 'drop' | 'dragover' | 'keydown'>(
  type: Type,
  applies: (event: WindowEventMap[Type]) => boolean | undefined,
  action?: (event: WindowEventMap[Type]) => unknown,
): void {
  const listener = (event: WindowEventMap[Type]): void => {
    if (!applies(event)) return;
    event.preventDefault();
    event.stopPropagation();
    action?.(event);
  };
  addEventListener(type, listener, { capture: true });
}

await shelf.load();

const hasFiles = ({ dataTransfer }: DragEvent): boolean | undefined => dataTransfer?.types.includes('Files');
intercept('dragover', hasFiles);
intercept('drop', hasFiles, ({ dataTransfer }) => open([...(dataTransfer?.files ?? [])]));
intercept(
  'keydown',
  ({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey),
  () => solve(),
);
picker.onchange = () => (clearNotice(), choose(picker.value));
chooser.onchange = () => open([...(chooser.files ?? [])]).then(() => (chooser.value = ''));
for (const button of byId('templates').querySelectorAll('button')) {
  button.onclick = () => (clearNotice(), choose(shelf.add(template(button.value)), { reveals: false }));
}
byId('open').onclick = () => chooser.click();
byId('solve').onclick = () => solve();
byId('stop').onclick = stop;
byId('save').onclick = saveReport;
byId('save-text').onclick = () => download(shelf.current.fileName, 'application/octet-stream', shelf.current.content);
byId('share').onclick = () => share().catch(complain);
byId('remove').onclick = remove;
byId('close-notice').onclick = clearNotice;
onhashchange = async () => {
  clearNotice();
  const linked = await takeLink();
  if (linked) choose(linked, { isLinked: true });
};

const linked = await takeLink();
choose(linked ?? shelf.current.fileName, { reveals: false, isLinked: linked !== undefined });
