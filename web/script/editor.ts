// CodeMirror behind the small surface that web/src/components/editor.rs binds.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Annotation, EditorState, type Range, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

import { catLanguage, testLanguage } from "./languages";

/** Lines and columns count from 1, columns in code points. */
interface Problem {
  position: { line: number; column: number; end_line: number; end_column: number };
  severity: "error" | "warning";
  message: string;
}

const fromPage = Annotation.define<boolean>();

/** Gives each line in view the `data-line` that linked hover looks for. */
function numberedLines(view: EditorView): DecorationSet {
  const { doc } = view.state;
  const marks: Range<Decoration>[] = [];
  for (let line = doc.lineAt(view.viewport.from).number; line <= doc.lineAt(view.viewport.to).number; line++) {
    marks.push(Decoration.line({ attributes: { "data-line": String(line) } }).range(doc.line(line).from));
  }
  return Decoration.set(marks);
}

function offset(doc: Text, lineNumber: number, column: number): number {
  const line = doc.line(Math.min(Math.max(lineNumber, 1), doc.lines));
  return line.from + Array.from(line.text).slice(0, column - 1).join("").length;
}

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, text: string, label: string, readOnly: boolean, edited: (text: string) => void) {
    const extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      indentOnInput(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      syntaxHighlighting(classHighlighter),
      label === "Model" ? catLanguage : testLanguage,
      label === "Program" ? EditorView.decorations.of(numberedLines) : [],
      EditorView.lineWrapping,
      EditorState.readOnly.of(readOnly),
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      EditorView.updateListener.of((update) => {
        if (update.transactions.some((change) => change.docChanged && !change.annotation(fromPage))) {
          edited(update.state.doc.toString());
        }
      }),
    ];
    this.view = new EditorView({ parent, doc: text, extensions });
  }

  /** Undo brings the old text back. */
  setText(text: string): void {
    const { doc } = this.view.state;
    if (doc.toString() !== text) {
      const changes = { from: 0, to: doc.length, insert: text };
      this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true, annotations: fromPage.of(true) });
    }
  }

  setProblems(problems: Problem[]): void {
    const { state } = this.view;
    const diagnostics = problems.map(({ position, severity, message }): Diagnostic => {
      const from = offset(state.doc, position.line, position.column);
      const to = Math.max(from, offset(state.doc, position.end_line, position.end_column));
      return { from, to, severity, message };
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  destroy(): void {
    this.view.destroy();
  }
}
