// From a page into a paper: copying a table, and the dialog of a figure's options.

import { $, $$, Refused, element, note, on, unreachable } from "./kit.js";

/** As a table for Word, and as lines for whatever takes only text. No link or control goes with it. */
function copyTable(table) {
  const textOf = (cell) => cell.textContent.replace(/\s+/g, " ").trim();
  // A spreadsheet would run a pasted formula.
  const safe = (cell) => textOf(cell).replace(/^[=@]|^[+-](?![\d.,]+$)/, "'$&");
  const copy = (cell) => element(cell.localName, { colSpan: cell.colSpan, align: cell.matches(".number") ? "right" : "left" }, safe(cell));
  const rows = [...table.rows].map((row) => [...row.cells].filter((cell) => !$("input", cell)));
  const notes = $$("[data-notes]", table.closest(".panel")).map(textOf);
  const copied = element("table", { border: 1, cellSpacing: 0 }, rows.map((cells) => element("tr", {}, cells.map(copy))));
  // The clipboard's own API is missing over plain HTTP.
  document.addEventListener("copy", (event) => {
    event.preventDefault();
    event.clipboardData.setData("text/html", element("div", {}, copied, notes.map((text) => element("p", {}, text))).innerHTML);
    event.clipboardData.setData("text/plain", [...rows.map((cells) => cells.map(safe).join("\t")), ...notes].join("\n"));
  }, { once: true });
  return document.execCommand("copy");
}

for (const table of $$(".panel .scroll > table")) {
  const button = element("button", { type: "button", className: "small", title: "To paste into Word" }, "Copy");
  on(button, "click", () => (button.textContent = copyTable(table) ? "Copied" : "Not copied"));
  on(button, "blur", () => (button.textContent = "Copy"));
  table.parentElement.after(element("div", { className: "copy" }, button));
}

const OPTIONS = {
  width: ["Width", "as on the screen"], title: ["Title, or none", "its own"], xlim: ["x range", "0..8"], ylim: ["y range", "0..20"],
  dpi: ["Resolution (dpi)", "600"],
};

function openDialog(address) {
  const field = ([name, [label, placeholder]]) => element("label", {}, label, element("input", { name, placeholder, autocomplete: "off" }));
  const grey = element("label", {}, element("input", { type: "checkbox", name: "grey", value: "true" }), " Grey");
  const links = ["PDF", "SVG", "PNG"].map((name) => element("a", { className: "button", download: "", title: name }, `↓ ${name}`));
  const close = element("button", { type: "button" }, "Close");
  const actions = element("div", { className: "row pad" }, grey, element("span", { className: "gap" }), links, element("button", { hidden: true }), close);
  const form = element("form", {}, element("div", { className: "fields pad" }, Object.entries(OPTIONS).map(field)), actions);
  const preview = element("img", { alt: "The figure as it will be saved" }), problem = element("div");
  const dialog = element("dialog", { id: "print", className: "panel" }, element("h2", {}, "Figure for print"), form, problem, preview);
  form.elements.width.value = "90mm";

  function addressWith(changes) {
    const url = new URL(address, location.href);
    for (const [name, value] of [...new FormData(form), ...Object.entries(changes)]) if (value) url.searchParams.set(name, value);
    return url.href;
  }
  function show() {
    for (const link of links) link.href = addressWith({ format: link.title.toLowerCase() });
    problem.replaceChildren();
    preview.hidden = false;
    preview.src = addressWith({ format: "png", dpi: "150" });
  }
  on(preview, "error", async () => {
    const answer = await fetch(preview.src).then((response) => response.json()).catch(() => null);
    preview.hidden = true;
    problem.replaceChildren(note((answer?.cause ? new Refused(422, answer) : unreachable()).message, "bad"));
  });
  for (const type of ["change", "submit"]) on(form, type, show);
  on(close, "click", () => dialog.close());
  on(dialog, "close", () => dialog.remove());
  // The page's own keys must not act from inside it.
  on(dialog, "keydown", (event) => event.stopPropagation());
  document.body.append(dialog);
  dialog.showModal();
  show();
}

for (const button of $$("[data-figure]")) on(button, "click", () => openDialog(button.dataset.figure));
