import { javascript } from '@codemirror/lang-javascript';
import { setDiagnostics } from '@codemirror/lint';
import { EditorView } from '@codemirror/view';
import { basicSetup } from 'codemirror';
import { isProgram, type Source } from './messages.js';

export interface Mark {
  readonly line: number;
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

/** Edits one Source at a time, in place. */
export class Editor {
  private view?: EditorView;

  constructor(
    private readonly parent: HTMLElement,
    private readonly onEdit: () => void,
  ) {}

  show(source: Source): void {
    const { content, fileName } = source;
    const editable = typeof content === 'string';
    const hadFocus = this.parent.contains(document.activeElement);
    this.view?.destroy();
    this.view = new EditorView({
      parent: this.parent,
      doc: editable ? content : `${fileName} is binary or too long to edit here. It is solved as it is.`,
      extensions: [
        basicSetup,
        isProgram(source) ? javascript({ typescript: true }) : [],
        EditorView.lineWrapping,
        EditorView.editable.of(editable),
        EditorView.contentAttributes.of({ 'aria-label': 'Model text' }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (!docChanged || !editable) return;
          source.content = state.doc.toString();
          this.onEdit();
        }),
      ],
    });
    if (hadFocus) this.view.focus();
  }

  /** Underlines these lines and no others. The cursor stays, so that the next key replaces nothing. */
  mark(marks: readonly Mark[]): void {
    const { view } = this;
    if (!view?.state.facet(EditorView.editable)) return;
    const diagnostics = marks.map(({ line, ...rest }) => ({ ...this.rangeOf(line), ...rest }));
    view.dispatch(setDiagnostics(view.state, diagnostics));
  }

  goTo(line: number): void {
    this.view?.dispatch({ selection: { anchor: this.rangeOf(line).from }, scrollIntoView: true });
    this.view?.focus();
  }

  /** A text that ends too soon has its mistake after the last line. */
  private rangeOf(line: number): { from: number; to: number } {
    const { doc } = this.view!.state;
    const { from, to } = doc.line(Math.min(line, doc.lines));
    return { from, to };
  }
}
