import { nearerBound } from '../../verdict/activity.js';
import { toCsv } from '../csv.js';
import type { TableData } from '../tables.js';
import { card, download, el, note } from './dom.js';
import { figure, whole } from './format.js';
import { onNewMedium } from './print.js';

const COLUMNS = ['names', 'value', 'lower', 'upper', 'price', 'states'] as const;
type Column = (typeof COLUMNS)[number];
const HEADINGS = { names: 'Name', value: 'Value', lower: 'Lower', upper: 'Upper', price: 'Price', states: 'State' };

/** How far to scroll for each row, in pixels. */
const ROW_HEIGHT = 30;
const ROWS_SHOWN = 12;
/** About fifty pages. */
const ROWS_PRINTED = 2000;
/** Browsers cap an element's height, so a longer table scrolls in proportion. */
const MOST_PIXELS = 8e6;

/** A searchable, sortable table that holds only the rows in view, however many there are. */
class Table {
  readonly element: HTMLElement;
  private readonly search = el('input', { type: 'search', placeholder: 'Search names', ariaLabel: 'Search names' });
  private readonly state = el('select', { ariaLabel: 'Show' });
  private readonly count = el('span', { className: 'muted count', ariaLive: 'polite' });
  private readonly head = el('tr');
  private readonly body = el('tbody');
  private readonly spacer = el('div');
  private readonly scroller = el('div', { className: 'scroller', tabIndex: 0 });
  private readonly unprinted = note('');
  private isPrinting = false;
  private order: number[];
  private matches: number[] = [];
  private lowerCased?: string[];

  constructor(
    title: string,
    private readonly data: TableData,
    private readonly headings: typeof HEADINGS,
  ) {
    this.order = data.names.map((_, index) => index);
    this.state.append(...['all', ...new Set(data.states)].filter(Boolean).map((state) => el('option', {}, state)));
    this.head.append(...COLUMNS.map((column) => this.heading(column)));
    const table = el('table', {}, el('thead', {}, this.head), this.body);
    this.scroller.append(table, this.spacer);
    // Long names wrap, so the rows in view have no fixed height.
    new ResizeObserver(() => (this.scroller.style.maxHeight = `${table.offsetHeight}px`)).observe(table);
    this.search.oninput = this.state.onchange = () => this.filter();
    this.scroller.onscroll = () => this.draw();
    const slug = title.toLowerCase().replace(' ', '-');
    const save = (): void => download(`${slug}.csv`, 'text/csv', toCsv(data, this.matches));
    const tools = [this.search, this.state, this.count, el('button', { onclick: save }, 'Export CSV')];
    const className = `full table ${slug}`;
    this.element = card(title, className, el('div', { className: 'tools' }, ...tools), this.scroller, this.unprinted);
    onNewMedium(this.element, (isPrinting) => {
      this.isPrinting = isPrinting;
      this.draw();
    });
    this.filter();
  }

  private heading(column: Column): HTMLElement {
    const cell = el(
      'th',
      { scope: 'col' },
      el('button', { onclick: () => this.sort(column, cell) }, this.headings[column]),
    );
    return cell;
  }

  /** Ascending, then descending, then the model's own order. */
  private sort(column: Column, cell: HTMLElement): void {
    const next = cell.ariaSort === 'ascending' ? 'descending' : cell.ariaSort === 'descending' ? null : 'ascending';
    for (const other of this.head.children) other.ariaSort = other === cell ? next : null;
    const keys = this.data[column];
    const { compare } = new Intl.Collator('en', { numeric: true });
    const ascending = (a: number, b: number): number =>
      keys instanceof Float64Array ? keys[a] - keys[b] || 0 : compare(keys[a], keys[b]);
    this.order = this.data.names.map((_, index) => index);
    if (next) this.order.sort(next === 'ascending' ? ascending : (a, b) => ascending(b, a));
    this.filter();
  }

  private filter(): void {
    const { names, states } = this.data;
    const query = this.search.value.trim().toLowerCase();
    const state = this.state.value;
    const searched = query ? (this.lowerCased ??= names.map((name) => name.toLowerCase())) : names;
    this.matches = this.order.filter((i) => (state === 'all' || states[i] === state) && searched[i].includes(query));
    this.count.textContent = `${whole(this.matches.length)} of ${whole(names.length)}`;
    this.spacer.style.height = `${this.scrollRange()}px`;
    this.scroller.scrollTop = 0;
    this.draw();
  }

  private scrollRange(): number {
    return Math.min(MOST_PIXELS, Math.max(0, this.matches.length - ROWS_SHOWN) * ROW_HEIGHT);
  }

  private draw(): void {
    const hidden = Math.max(0, this.matches.length - ROWS_SHOWN);
    const first = hidden && Math.min(hidden, Math.round((hidden * this.scroller.scrollTop) / this.scrollRange()));
    const rows = this.isPrinting ? this.matches.slice(0, ROWS_PRINTED) : this.matches.slice(first, first + ROWS_SHOWN);
    this.body.replaceChildren(...rows.map((index) => this.row(index)));
    this.unprinted.hidden = !this.isPrinting || rows.length === this.matches.length;
    this.unprinted.textContent = `These are the first ${whole(rows.length)} rows. On the screen, Export CSV saves them all.`;
  }

  /**
   * A barrier method leaves a value slightly off its bound, and a price slightly off 0. The tooltip has those digits.
   */
  private row(i: number): HTMLElement {
    const { data } = this;
    const { names, value, lower, upper, price, states } = data;
    const number = (exact: number, shown = exact, digits?: number): HTMLElement =>
      el('td', { title: String(exact), className: Number.isFinite(exact) ? '' : 'muted' }, figure(shown, digits));
    return el(
      'tr',
      {},
      el('td', {}, names[i]),
      number(value[i], data.isOnBound[i] ? nearerBound(data, i) : value[i]),
      number(lower[i]),
      number(upper[i]),
      number(price[i], data.isUnpriced[i] ? 0 : price[i], 5),
      el('td', {}, states[i] && el('span', { className: `state ${states[i]}` }, states[i])),
    );
  }
}

/** `ranged` is the heading of the values in a table of ranges. */
export function tableView(title: string, data: TableData, ranged?: string): HTMLElement {
  return new Table(title, data, ranged ? { ...HEADINGS, value: ranged, lower: 'From', upper: 'To' } : HEADINGS).element;
}
