import { javascript } from '@codemirror/lang-javascript';
import { EditorView } from '@codemirror/view';
import { basicSetup } from 'codemirror';
import { isProgram, type Source } from './messages.js';

/** Edits one Source at a time, in place, so that changing to another and back loses nothing. */
export class Editor {
  private view?: EditorView;

  constructor(private readonly parent: HTMLElement) {}

  show(source: Source): void {
    const { content, fileName } = source;
    const editable = typeof content === 'string';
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
          if (docChanged && editable) source.content = state.doc.toString();
        }),
      ],
    });
  }

  select(line: number): void {
    if (!this.view || line > this.view.state.doc.lines) return;
    const { from, to } = this.view.state.doc.line(line);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
  }
}
