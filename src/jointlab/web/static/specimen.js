// One specimen: accepting it, trying and saving overrides, and editing it.

import { Construction } from "./construction.js";
import {
  $, $$, FORCE, LENGTH, badge, call, changedFields, digits, element, filledIn, get, latestOnly, on, onKeys, query, reloadSaying, say,
} from "./kit.js";
import { chosenFiles, send } from "./files.js";
import { plotly } from "./plot.js";
import { plain } from "./words.js";

const page = $("#specimen").dataset;
const own = `/specimens/${page.id}`;
const revision = Number(page.revision);
const recipe = new URLSearchParams(location.search).get("recipe");
const FLAGS = JSON.parse(page.flags), savedFlags = JSON.parse(page.ownFlags);

function showFlags(names) {
  const flags = names.map((name) => FLAGS[name] ?? { name, meaning: "" }).sort((a, b) => b.review - a.review);
  const items = flags.map((flag) => element("li", {}, badge(flag.name, flag.review && !("accepted" in page) ? "review" : ""), ` ${plain(flag.meaning)}`));
  $("#flags").replaceChildren(...(items.length ? items : [element("li", { className: "muted" }, "None: nothing was unusual.")]));
}
showFlags(savedFlags);

const name = $("h1").firstChild.textContent.trim();
/** What would be lost by leaving, by the form that holds it. */
const unsaved = { fields: () => Object.keys(changedFields($("#fields"))).length > 0, trial: () => false };
let isLeaving = false;
const UNSAVED_TRIAL = "The trial is not saved. Save it, or choose “Undo trial”, first.";

/** Says so, if something other than `saving` is not saved. */
function holdsUnsaved(saving) {
  if (saving !== "trial" && unsaved.trial()) say(UNSAVED_TRIAL, "bad");
  else if (saving !== "fields" && unsaved.fields()) say("A field is changed but not saved. Choose “Save fields” first.", "bad");
  else return false;
  return true;
}
addEventListener("beforeunload", (event) => !isLeaving && (unsaved.trial() || unsaved.fields()) && event.preventDefault());
for (const link of $$("[data-step]")) on(link, "click", (event) => holdsUnsaved() && event.preventDefault());
onKeys();

/** Make a change, and show the specimen as it then is, or go to `next`. `then` may make a second one. */
async function change(method, path, body, said, { next, saving, then } = {}) {
  const other = Object.keys(unsaved).find((form) => form !== saving && unsaved[form]());
  if (isLeaving || (other && !confirm(`${other === "trial" ? "The trial is" : "The changed fields are"} not saved, and will be lost. Go on?`))) return;
  isLeaving = true;
  try {
    const changed = await call(method, own + path, body);
    const { warnings } = (await then?.(changed)) ?? changed;
    reloadSaying(said, warnings, next || undefined);
  } catch (error) {
    isLeaving = false;
    if (error.status !== 409 || !error.message.includes("someone changed")) throw error;
    const last = (await get(own)).history.findLast((event) => event.action !== "fitted");
    const theirs = `${last.author} changed this specimen after you opened it (${last.action}: ${last.detail}).`;
    say(`Nothing was saved: ${theirs} Reload the page to see that, then make your change.`, "bad");
  }
}

on("#fields", "submit", ({ target }) => {
  const fields = changedFields(target);
  if (!Object.keys(fields).length) return say("No field has been changed.");
  return change("PATCH", "", { fields, revision, ...filledIn(target) }, "The fields are saved.", { saving: "fields" });
});
on("#remove", "click", () => change("DELETE", `?${query(filledIn($("#fields")))}`, null, "Removed. “Bring back”, under Fields, undoes that."));
on("#restore", "click", () => change("POST", `/restore?${query(filledIn($("#fields")))}`, null, "The specimen is back."));
on("#reread", "submit", ({ target }) => change("POST", "/reread", filledIn(target), "The log was read again."));
on("#exclude", "submit", ({ target }) => change("POST", "/overrides", { ...filledIn(target), exclude: true, revision }, "Saved."));
for (const button of $$("[data-undo]")) {
  on(button, "click", () => change("DELETE", `/overrides/${button.dataset.undo}?${query({ revision })}`, null, "The override is undone."));
}

const shown = { revision, result_id: Number(page.resultId) || null };
on("#accept", "click", () => holdsUnsaved() || change("POST", "/acceptance", shown, `${name} is accepted.`, { next: page.after }));
on("#accept-latest", "click", () => change("POST", "/acceptance", { ...shown, latest: true }, "The new result is accepted."));
on("#undo-acceptance", "click", () => change("DELETE", "/acceptance", null, `${name} is no longer accepted.`));

on("#add-photo", "click", () => holdsUnsaved() || $("#photo-files").click());
on("#photo-files", "change", async ({ target }) => {
  const files = chosenFiles(target);
  target.value = "";
  await send(`${own}/photos`, files, () => {});
  reloadSaying("Attached.");
});
for (const button of $$("[data-detach]")) {
  on(button, "click", () => change("DELETE", `/photos/${button.dataset.detach}`, null, "The photo is removed."));
}

/** The plot's axis is the displacement as recorded, and the results count from the origin. */
function explainOrigin({ results, marks }) {
  const length = (value) => `${digits(value / LENGTH.factor)} ${LENGTH.label}`;
  const mark = marks.find((one) => one.name === "yield"), origin = results.origin_mm;
  $("#origin").hidden = !origin || Math.abs(origin) < 1e-4 * Math.abs(results.yield_disp_mm ?? 0);
  if (!origin) return;
  const example = mark && results.yield_disp_mm !== null ? `: the yield, at ${length(mark.disp_mm)} here, is ${length(results.yield_disp_mm)} from it` : "";
  $("#origin").textContent = `The axis is the displacement as recorded. Results count from the origin (+), at ${length(origin)}${example}.`;
}

function showResults(results, isTrial) {
  for (const cell of $$("[data-result]:not([data-result^=reported_])")) {
    const [was, now] = cell.children, value = results?.[cell.dataset.result] ?? null;
    cell.dataset.saved ??= now.textContent;
    now.textContent = results ? digits(value === null ? null : value / cell.dataset.factor) || "–" : cell.dataset.saved;
    was.textContent = now.textContent === cell.dataset.saved ? "" : cell.dataset.saved;
  }
  $("#unsaved").hidden = !isTrial;
}

function review(form) {
  // The box shows a dragged window to four digits; `dragged` has it exactly.
  let dragged = null, isThinned = false;
  const allowSaving = (allowed) => $$("#save, #save-and-accept").forEach((button) => (button.disabled = !allowed));
  const trial = () => {
    const { reason, exclude, ...tried } = filledIn(form);
    // A bare number is in the unit that the plot shows. A window must say whether it is loads or displacements.
    for (const [name, unit] of Object.entries({ trim: LENGTH, slip: LENGTH, tare: FORCE })) {
      if (/[\d.]$/.test(tried[name] ?? "")) tried[name] += unit.label;
    }
    return dragged ? { ...tried, window: dragged } : tried;
  };
  const hasTrial = () => Object.keys(trial()).length > 0;
  unsaved.trial = () => hasTrial() || "exclude" in filledIn(form);
  const offerSaving = () => allowSaving(unsaved.trial());
  const ids = JSON.parse(page.replicates);
  const replicates = ids.length ? get("/curves", { filter: `id=${ids}`, recipe }).then(({ items }) => items, () => []) : [];

  const refresh = latestOnly(async () => {
    const [from_mm, to_mm] = (isThinned && construction.visible) || [];
    const tried = hasTrial();
    const [curve, behind] = await Promise.all([get(`${own}/curve`, { ...trial(), recipe, from_mm, to_mm }), replicates, plotly()]);
    isThinned = curve.raw.load_N.length < curve.points;
    // The warning of an unsaved trial still holds, and may have come while this one was worked out.
    if (tried && $("#messages").textContent !== plain(UNSAVED_TRIAL)) say([]);
    if (curve.revision !== revision) say("Someone has changed this specimen since you opened it. Reload the page.");
    showResults(tried || savedFlags.includes("older_algorithm") ? curve.results : null, tried);
    explainOrigin(curve);
    showFlags(tried ? curve.flags : savedFlags);
    await construction.show(curve, behind, { keepEnds: Boolean(dragged), isSaved: !tried });
    // Nobody accepts a curve before it is on the screen.
    if ($("#accept")) $("#accept").disabled = "locked" in $("#accept").dataset;
  });

  const construction = new Construction($("#plot"), {
    zoomed: () => isThinned && refresh(),
    moved(loads, isAsSaved) {
      dragged = isAsSaved ? null : loads.map((load) => `${load}N`).join("..");
      form.window.value = isAsSaved ? "" : loads.map((load) => Number((load / FORCE.factor).toPrecision(4)) + FORCE.label).join("..");
      offerSaving();
      refresh();
    },
  });

  on(form, "input", offerSaving);
  on(form, "change", ({ target }) => {
    if (target.name === "window") dragged = null;
    if (target.name !== "reason" && target.name !== "exclude") return refresh();
  });
  // Enter tries what is typed. Only the reason's box saves.
  on($(".overrides", form), "keydown", (event) => {
    if (event.key !== "Enter" || !event.target.name) return;
    event.preventDefault();
    event.target.dispatchEvent(new Event("change", { bubbles: true }));
  });
  on(form, "reset", () => {
    dragged = null;
    allowSaving(false);
    say([]);
    setTimeout(refresh);
  });
  on("#leave-out", "click", () => {
    form.exclude.checked = true;
    offerSaving();
    form.reason.focus();
  });
  on(form, "submit", ({ submitter }) => {
    const { exclude, reason } = filledIn(form), accepts = submitter?.id === "save-and-accept";
    const said = exclude ? `${name} is left out of the statistics.` : `The override of ${name} is saved${accepts ? ", and its result accepted" : ""}.`;
    const then = accepts ? (saved) => call("POST", `${own}/acceptance`, { revision: saved.revision, result_id: saved.result_id }) : undefined;
    const body = { ...trial(), reason: reason ?? "", exclude: Boolean(exclude), revision };
    return change("POST", "/overrides", body, said, { next: (accepts || exclude) && page.after, saving: "trial", then });
  });
  refresh();
}

if ($("#override")) review($("#override"));
