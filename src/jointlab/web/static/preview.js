// One file of an upload, as the reader sees it, with the controls that correct it.

import { $$, FORCE, LENGTH, badge, counted, digits, element } from "./kit.js";
import { plain } from "./words.js";

const unitsOf = (role) => $$(`#options [name=${role}_unit] option:not([value])`).map(({ value }) => [value, value]);
/** A file with such a name that holds no log is a specimen sheet. */
export const SHEET = /(^|\/)[^.~/][^/]*\.(csv|tsv|xls[xmb]?|ods)$/i;
const MOST_REFUSALS = 20, MOST_CHANGES = 300;
const TITLES = { load: "Load", disp: "Displacement" };
const WOULD = { added: "new", replaced: "replaces a log", updated: "updates", unchanged: "stored already", refused: "needs attention" };
export const kindOf = (status) => ({ refused: "bad", added: "good", replaced: "review", updated: "good" })[status] ?? "";

const extent = (values) => values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);

function thumbnail(curves) {
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const scale = (key) => {
    const [low, high] = extent(curves.flatMap((curve) => curve[key]));
    return (value) => (100 * (value - low)) / (high - low || 1);
  };
  const [x, y] = [scale("disp_mm"), scale("load_N")];
  const picture = shape("svg", { viewBox: "-3 -7 106 114", preserveAspectRatio: "none", role: "img", "aria-label": "The curve" });
  for (const { disp_mm, load_N } of curves) {
    picture.append(shape("polyline", { points: disp_mm.map((disp, at) => `${x(disp)},${100 - y(load_N[at])}`).join(" ") }));
  }
  return picture;
}

function reach(curves) {
  const largest = (key, unit) => `${digits(extent(curves.flatMap((curve) => curve[key].map(Math.abs)))[1] / unit.factor)} ${unit.label}`;
  const points = counted(curves.reduce((sum, curve) => sum + curve.points, 0), "point");
  return `Up to ${largest("load_N", FORCE)} and ${largest("disp_mm", LENGTH)} · ${points}`;
}

function controls(file, log, own) {
  const select = (option, title, found, choices) => {
    const first = element("option", { value: "" }, own[option] ? "automatic" : (found ?? (option.endsWith("unit") ? "unit?" : "automatic")));
    const others = choices.map(([value, text]) => element("option", { value, selected: own[option] === value }, text));
    const made = element("select", { name: option, ariaLabel: `${title} of ${file}` }, first, others);
    made.dataset.file = file;
    return made;
  };
  const columns = log.columns.map(({ number, name, first, lowest, highest }) => {
    const values = first?.length ? `${first.map(digits).join(", ")} … (${digits(lowest)} to ${digits(highest)})` : "no numbers";
    return [String(number), `${number}: ${name || values}`];
  });
  const [curve] = log.curves;
  const heads = ["", "Column", "Unit"].map((text) => element("small", {}, text));
  return heads.concat(...["load", "disp"].map((role) => [
    element("span", { className: "muted" }, TITLES[role]),
    select(role, `${TITLES[role]} column`, curve?.[`${role}_column`], columns),
    select(`${role}_unit`, `${TITLES[role]} unit`, curve?.[`${role}_unit`], unitsOf(role)),
  ]));
}

/** `items` are the file's outcomes, `log` how it was read, and `own` the corrections made so far. */
export function fileRow({ file, items, log, own, isLeftOut }) {
  const tick = element("input", { type: "checkbox", checked: !isLeftOut, ariaLabel: `Store ${file}` });
  tick.dataset.file = file;
  const curves = log?.curves ?? [], stored = items.filter((item) => item.status !== "refused");
  const refused = items.filter((item) => item.status === "refused");
  const changed = stored.filter((item) => item.detail);
  const statuses = [...new Set(items.map((item) => item.status))];
  const names = stored.slice(0, 6).map((item) => item.specimen).join(", ") + (stored.length > 6 ? ", …" : "");
  const said = (text, className) => element("p", { className }, plain(text.replace(`${file}: `, "").replace(`${file}, `, "")));
  const about = element("div", { className: "about" },
    element("p", {}, element("strong", {}, file), " ", isLeftOut ? badge("left out") : statuses.map((one) => badge(WOULD[one], kindOf(one)))),
    !log && !isLeftOut && SHEET.test(file) && element("p", { className: "muted" }, "To correct a sheet, change it on your computer and drop it here again."),
    stored.length > 0 && element("p", { className: "muted" }, `${stored.length > 1 ? `${stored.length} specimens:` : "Specimen"} ${names} in ${stored[0].campaign}`),
    curves.length > 0 && element("p", { className: "muted" }, reach(curves)),
    refused.slice(0, MOST_REFUSALS).map((item) => said(item.detail, "bad-text")),
    refused.length > MOST_REFUSALS && said(`And ${refused.length - MOST_REFUSALS} more.`, "bad-text"),
    changed.slice(0, MOST_CHANGES).map((item) => said(log ? item.detail : `${item.specimen}: ${item.detail}`, "")),
    changed.length > MOST_CHANGES && said(`And ${changed.length - MOST_CHANGES} more.`, ""),
    [...new Set(curves.flatMap((curve) => curve.warnings))].map((warning) => said(warning, "")),
  );
  const readAs = element("div", { className: "read-as" }, log?.columns.length ? controls(file, log, own) : []);
  return element("div", { className: `log${isLeftOut ? " left-out" : ""}` }, tick, log ? thumbnail(curves) : element("span"), about, readAs);
}
