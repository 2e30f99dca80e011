// Turns the query page's text area into an editor. Without scripts, the text area still works.
"use strict";

(() => {
  const area = document.querySelector("textarea[name=query]");
  let terms;

  // The classes and properties in use are fetched when they are first needed.
  function knownTerms() {
    const study = new URLSearchParams({ study: area.form.elements.study.value });
    terms ??= fetch(`/query/terms?${study}`)
      .then((reply) => reply.json())
      .catch(() => ({ classes: [], properties: [] }));
    return terms;
  }

  async function completions(editor) {
    const { classes, properties } = await knownTerms();
    const cursor = editor.getCursor();
    const before = editor.getLine(cursor.line).slice(0, cursor.ch);
    const word = before.match(/[?$]?[\w:-]*$/)[0];
    const followsType = /(^|[\s;[])(a|rdf:type)\s+$/.test(before.slice(0, before.length - word.length));
    let candidates = followsType ? classes : [...properties, ...classes];
    if (/^[?$]/.test(word)) {
      candidates = [...new Set(editor.getValue().match(/[?$]\w+/g))];
    }
    const wanted = word.toLowerCase();
    const fits = (term) => [term, term.split(":").pop()].some((name) => name.toLowerCase().startsWith(wanted));
    return {
      list: candidates.filter((term) => term !== word && fits(term)),
      from: CodeMirror.Pos(cursor.line, cursor.ch - word.length),
      to: cursor,
    };
  }

  const complete = (editor) => editor.showHint({ hint: completions, completeSingle: false });
  const run = () => area.form.requestSubmit();
  const editor = CodeMirror.fromTextArea(area, {
    mode: "sparql",
    lineNumbers: true,
    matchBrackets: true,
    screenReaderLabel: "SPARQL",
    // Tab leaves the editor, so that the page can be used with the keyboard alone.
    extraKeys: { Tab: false, "Shift-Tab": false, "Ctrl-Space": complete, "Ctrl-Enter": run, "Cmd-Enter": run },
  });
  editor.on("inputRead", (_, change) => {
    if (change.text.join("") === ":" && editor.getTokenTypeAt(editor.getCursor()) === "atom") {
      complete(editor);
    }
  });
  area.form.elements.study.addEventListener("change", () => (terms = undefined));
})();
