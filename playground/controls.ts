import type { Control } from '../src/options/control.js';
import { DESCRIPTIONS } from '../src/options/descriptions.generated.js';
import { GROUPS, type OptionName } from '../src/options/table.js';
import { formatValue } from '../src/options/values.js';
import { el } from '../src/report/views/dom.js';
import type { Source } from './messages.js';

interface Row {
  readonly element: HTMLElement;
  readonly field: HTMLInputElement | HTMLSelectElement;
  /** What the field holds when the control is left alone. */
  readonly untouched: string;
}

/** Edits a model's controls in place, with a field for each in the option table. The solver checks the values, and says what is wrong. */
export class ControlsForm {
  private readonly rows: Row[] = [];
  private readonly changes = el('span', { className: 'muted' });
  private controls: Source['controls'] = {};

  constructor(
    parent: HTMLElement,
    private readonly onEdit: () => void,
  ) {
    const groups = Object.entries(GROUPS).map(([title, controls]) => {
      const rows = Object.entries<Control>(controls).map(([name, control]) => rowOf(name as OptionName, control));
      this.rows.push(...rows);
      return el('section', {}, el('h3', {}, title), ...rows.map((row) => row.element));
    });
    const search = el('input', { type: 'search', placeholder: 'Search controls', ariaLabel: 'Search controls' });
    search.oninput = () => this.filter(search.value.trim().toLowerCase());
    const list = el('div', { className: 'list' }, ...groups);
    for (const row of this.rows) row.field.oninput = () => this.edit(row);
    const reset = el('button', { onclick: () => this.reset() }, 'Reset');
    parent.append(el('summary', {}, 'Controls ', this.changes), el('div', { className: 'tools' }, search, reset), list);
  }

  show(controls: Source['controls']): void {
    this.controls = controls;
    for (const { field, untouched } of this.rows) field.value = controls[field.name] ?? untouched;
    this.summarize();
  }

  private edit({ field, untouched }: Row): void {
    if (field.value.trim() === untouched) delete this.controls[field.name];
    else this.controls[field.name] = field.value.trim();
    this.summarize();
    this.onEdit();
  }

  private summarize(): void {
    const pairs = Object.entries(this.controls).map(([name, value]) => `${name}=${value}`);
    this.changes.textContent = pairs.join(' ') || 'all at their defaults';
  }

  private filter(query: string): void {
    for (const { element } of this.rows) element.hidden = !element.textContent?.toLowerCase().includes(query);
  }

  private reset(): void {
    for (const name of Object.keys(this.controls)) delete this.controls[name];
    this.show(this.controls);
    this.onEdit();
  }
}

function rowOf(name: OptionName, control: Control): Row {
  const field =
    control.type === 'choice'
      ? el('select', { name }, ...Object.keys(control.words).map((word) => el('option', {}, word)))
      : el('input', { name, placeholder: formatValue(control.default), autocomplete: 'off' });
  const untouched = (field.value = control.type === 'choice' ? control.default : '');
  const help = DESCRIPTIONS[name].split('`').map((text, index) => (index % 2 ? el('code', {}, text) : text));
  return { field, untouched, element: el('label', {}, el('code', {}, name), field, el('small', {}, ...help)) };
}
