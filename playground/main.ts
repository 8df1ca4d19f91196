import type { FitReportData } from '../src/report/fit-data.js';
import type { ReportData } from '../src/report/report-data.js';
import { download, el } from '../src/report/views/dom.js';
import { ControlsForm } from './controls.js';
import { Editor } from './editor.js';
import type { Source } from './messages.js';
import { Output } from './output.js';
import { Runner } from './runner.js';
import { examples, sourceOf } from './sources.js';

function byId<T extends HTMLElement = HTMLButtonElement>(id: string): T {
  return document.getElementById(id) as T;
}

const picker = byId<HTMLSelectElement>('sources');
const chooser = byId<HTMLInputElement>('files');
const editor = new Editor(byId('editor'));
const controls = new ControlsForm(byId('controls'));
const output = new Output(byId('output'));
const runner = new Runner();
const sources: Source[] = [];
let report: ReportData | FitReportData | undefined;
let solving = false;

function add(title: string, source: Source): void {
  sources.push(source);
  picker.append(el('option', { value: source.fileName }, title));
}

function choose(index: number): void {
  picker.selectedIndex = index;
  editor.show(sources[index]);
  void solve();
}

function setSolving(state: boolean): void {
  solving = byId('solve').disabled = byId('open').disabled = picker.disabled = state;
  byId('stop').disabled = !state;
  byId('save').disabled = state || !report;
}

async function solve(): Promise<void> {
  if (solving) return;
  setSolving(true);
  output.begin();
  const ending = await runner.solve(sources[picker.selectedIndex], controls.options(), (news) => output.update(news));
  report = ending.type === 'solved' ? ending.report : undefined;
  setSolving(false);
  if (ending.type === 'solved') return output.showSolved(ending);
  const { line } = ending;
  output.showFailure(line ? `Line ${line}: ${ending.message}` : ending.message);
  if (line) editor.select(line);
}

async function open(files: readonly File[]): Promise<void> {
  if (solving || files.length === 0) return;
  try {
    const source = await sourceOf(files);
    add(source.fileName, source);
    choose(sources.length - 1);
  } catch (error) {
    output.showFailure((error as Error).message);
  }
}

async function save(): Promise<void> {
  const { reportPage } = await import('../src/report/html.js');
  if (report) download(`${report.title.replace(/\.\w+$/, '')}.html`, 'text/html', reportPage(report));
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

const hasFiles = ({ dataTransfer }: DragEvent): boolean | undefined => dataTransfer?.types.includes('Files');
intercept('dragover', hasFiles);
intercept('drop', hasFiles, ({ dataTransfer }) => open([...(dataTransfer?.files ?? [])]));
intercept('keydown', ({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey), solve);
picker.onchange = () => choose(picker.selectedIndex);
chooser.onchange = () => open([...(chooser.files ?? [])]).then(() => (chooser.value = ''));
byId('open').onclick = () => chooser.click();
byId('solve').onclick = solve;
byId('stop').onclick = () => runner.stop();
byId('save').onclick = save;

for (const [title, source] of examples()) add(title, source);
choose(0);
