type Child = Node | string | false | undefined;

/** An element. Strings become text nodes, so a name from a model can never become markup. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

export function card(title: string, className: string, ...children: Child[]): HTMLElement {
  return el('section', { className: `card ${className}` }, el('h2', {}, title), ...children);
}

export function note(text: string): HTMLElement {
  return el('p', { className: 'muted' }, text);
}

/** A heading and its rows: a name, and then numbers. */
export function simpleTable([heading, ...rows]: readonly (readonly string[])[]): HTMLElement {
  const line = (tag: 'th' | 'td', cells: readonly string[]): HTMLElement =>
    el('tr', {}, ...cells.map((cell) => el(tag, {}, cell)));
  const body = el('tbody');
  for (const row of rows) body.append(line('td', row));
  return el('table', { className: 'simple' }, el('thead', {}, line('th', heading)), body);
}

/** The value of one of the style sheet's colours, for a canvas. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export function download(fileName: string, type: string, content: string | Uint8Array): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type }));
  el('a', { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
