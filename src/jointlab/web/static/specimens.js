// The table of specimens: choosing columns, and overlaying or changing the ticked ones.

import { $, $$, API, call, counted, element, get, latestOnly, on, query, reloadSaying, say, units } from "./kit.js";
import { draw, plotly, replicates } from "./plot.js";

const here = new URLSearchParams(location.search);

on("#columns", "toggle", async () => {
  const choices = $("#columns .choices");
  if (choices.children.length) return;
  const shown = JSON.parse($("#columns").dataset.shown);
  const used = new Map(), unused = new Map();
  for (const { column, name, label, unit, group, meaning, in_use } of (await get("/fields", { units })).items) {
    const groups = in_use || shown.includes(column) ? used : unused;
    if (!groups.has(group)) groups.set(group, element("fieldset", {}, element("legend", {}, group)));
    const box = element("input", { type: "checkbox", value: name, checked: shown.includes(column) });
    groups.get(group).append(element("label", { title: meaning }, box, ` ${label} `, element("small", {}, unit)));
  }
  choices.replaceChildren(...used.values(), element("details", {}, element("summary", {}, "Fields without a value"), [...unused.values()]));
});
on("#columns form", "submit", () => {
  const names = $$("#columns input:checked").map((box) => box.value);
  here.set("columns", [...new Set(["specimen", ...names])].join(","));
  location.search = here;
});

const boxes = $$("#rows tbody .tick input");
const ticked = new Set((here.get("overlay") ?? "").split(",").filter((id) => /^\d+$/.test(id)));

const overlay = latestOnly(async () => {
  for (const box of boxes) box.checked = ticked.has(box.value);
  $("#all").checked = boxes.every((box) => box.checked);
  const ids = [...ticked].join(",");
  // The choice lives in the URL, and goes along to other pages and orders of the table.
  const withChoice = (address) => {
    const next = new URL(address);
    ids ? next.searchParams.set("overlay", ids) : next.searchParams.delete("overlay");
    return next;
  };
  history.replaceState(null, "", withChoice(location.href));
  for (const link of $$("thead a, .pager a")) link.href = withChoice(link.href);
  $("#overlay").hidden = !ids;
  if (!ids) return;
  const asked = { filter: `id=${ids}`, recipe: here.get("recipe") };
  $("#figure").href = $("#overlay [data-figure]").dataset.figure = `${API}/curves/figure?${query({ ...asked, units })}`;
  const [{ items, total, warnings }] = await Promise.all([get("/curves", asked), plotly()]);
  $("#overlaid").textContent = `${counted(items.length, "curve")}${total > items.length ? ` of ${total}` : ""}`;
  if (warnings.length) say(warnings);
  await draw($("#plot"), replicates(items), { title: "Displacement from the origin" });
});

function showTicked() {
  if ($("#batch")) [$("#batch").hidden, $("#ticked").textContent] = [!ticked.size, `${ticked.size} ticked`];
  return overlay();
}

on("#rows", "change", ({ target }) => {
  for (const box of target.id === "all" ? boxes : [target]) target.checked ? ticked.add(box.value) : ticked.delete(box.value);
  return showTicked();
});
on("#clear", "click", () => {
  ticked.clear();
  return showTicked();
});
if (boxes.length && ticked.size) showTicked();

/** Try the change first, and ask before one that reaches beyond the ticks, clears a field or voids an acceptance. */
async function changeMany(send, mustAsk) {
  const trial = await send(true);
  if (trial.total && (mustAsk || trial.items.some((item) => item.acceptance_lapses)) && !confirm(`${trial.message} Go on?`)) return;
  const { message, warnings } = await send(false);
  const unticked = new URL(location.href);
  unticked.searchParams.delete("overlay");
  reloadSaying(message, warnings, unticked.href);
}

on("#batch", "change", ({ currentTarget: form }) => form.column && (form.column.hidden = Boolean(form.field.value)));
on("#batch", "submit", ({ target: form, submitter }) => {
  const every = $("#every")?.checked, action = submitter.value, filters = here.getAll("filter").filter(Boolean);
  const body = { reason: form.reason.value, ...(every ? { filters: filters.length ? filters : ["specimen=*"] } : { ids: [...ticked].map(Number) }) };
  if (action === "edit") body.fields = { [form.field.value || form.column.value.trim()]: form.to.value.trim() || null };
  else body.undo = "undo" in submitter.dataset;
  if (action === "accept") body.result_ids = JSON.parse(form.dataset.resultIds);
  const clears = action === "edit" && !form.to.value.trim();
  return changeMany((dry_run) => call("POST", `/batch/${action}`, { ...body, dry_run }), every || clears);
});
// Enter in the reason's box says nothing about which button is meant.
on("#batch [name=reason]", "keydown", (event) => event.key === "Enter" && event.preventDefault());
on("#drop-field", "click", () => {
  const name = $("#dropped").value;
  here.delete("columns");
  history.replaceState(null, "", `?${here}`);
  return changeMany((dry_run) => call("DELETE", `/fields/${encodeURIComponent(name)}?${query({ dry_run })}`), true);
});
