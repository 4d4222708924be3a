// Fitting with a recipe, previewing that, publishing, and watching the jobs.

import {
  $, API, Refused, badge, call, counted, digits, element, follow, get, guarded, isActive, latestOnly, on, pause, progressOf,
  query, reloadSaying, say, table, unreachable,
} from "./kit.js";
import { plain } from "./words.js";

const filters = JSON.parse($("#fit").dataset.filtersChosen);
const nothing = (text) => element("p", { className: "pad muted" }, text);
const moment = (time) =>
  element("span", { className: "nowrap" }, new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }));
const percent = (value) => (value === null ? "" : `${value > 0 ? "+" : ""}${digits(Number(value.toPrecision(3)))}%`);
let unedited = $("#toml").defaultValue;

const publishedCampaign = () => $("#published").value || null;

async function showVersions() {
  const campaign = publishedCampaign(), own = campaign ? `?${query({ campaign })}` : "";
  const { items } = await get("/datasets", { campaign });
  if (campaign !== publishedCampaign()) return;
  const files = ({ version, files }) => Object.entries(files).flatMap(([name, size]) => {
    const title = `${Math.ceil(size / 1024).toLocaleString("en")} kB`;
    return [element("a", { href: `${API}/datasets/${version}/${name}${own}`, download: name, title }, name), " "];
  });
  const columns = {
    Version: (one) => element("span", { className: "nowrap" }, one.version, " ", one.latest && badge("latest", "good")),
    Made: (one) => moment(one.created_at), Recipe: (one) => element("span", { className: "nowrap" }, one.recipe),
    "#Specimens": (one) => one.specimens, Download: files,
  };
  $("#versions").replaceChildren(items.length ? table(columns, items) : nothing("None yet."));
}

function stateOf(job) {
  if (!isActive(job)) {
    const [word, kind] = job.cancelled ? ["cancelled", ""] : [job.status, job.status === "done" ? "good" : "bad"];
    return [badge(word, kind), " ", job.cancelled ? "" : plain(job.error ?? job.message)];
  }
  const cancel = element("button", { type: "button", className: "small", id: `cancel-${job.id}` }, "Cancel");
  cancel.dataset.job = job.id;
  const bar = element("progress", job.total ? { value: job.done, max: job.total } : {});
  return element("span", { className: "row" }, job.can_cancel && "mayWrite" in $("#jobs").dataset && cancel, bar, progressOf(job));
}

let jobsShown;
const watchJobs = latestOnly(async () => {
  const { items } = await get("/jobs");
  const columns = {
    Job: ({ kind, request }) => [kind, request.recipe, ...(request.filters ?? [])].join(" ").slice(0, 60), Started: (job) => moment(job.created_at),
    By: (job) => job.author, State: stateOf,
  };
  const content = JSON.stringify(items.map(({ updated_at, ...job }) => job)), focused = document.activeElement.id;
  if (content !== jobsShown) $("#jobs").replaceChildren(items.length ? table(columns, items) : nothing("None yet."));
  if (focused.startsWith("cancel-")) document.getElementById(focused)?.focus();
  if (jobsShown && content !== jobsShown && !items.some(isActive)) await showVersions();
  jobsShown = content;
  if (items.some(isActive)) {
    await pause(500);
    watchJobs();
  }
});
// On the press, since a table that is redrawn between press and release would swallow the click.
for (const type of ["pointerdown", "click"]) {
  on("#jobs", type, async ({ target }) => {
    if (!target.dataset.job || target.disabled) return;
    target.disabled = true;
    await call("POST", `/jobs/${target.dataset.job}/cancel`);
  });
}

/** The outcome of a job, or null after saying why there is none. */
async function run(path, body) {
  const started = await call("POST", path, body);
  say([]);
  watchJobs();
  const job = await follow(started, () => {});
  watchJobs();
  if (job.status === "failed") say(job.error, job.cancelled ? "" : "bad");
  return job.status === "done" ? job.outcome : null;
}

function fitting(shared_recipe = false) {
  const text = $("#toml").value, campaign = $("#campaign")?.value || null;
  const recipe = shared_recipe ? { shared_recipe } : text === unedited ? { recipe: $("#recipe").value } : { recipe_toml: text };
  return { filters, campaign, force: $("#force").checked, ...recipe };
}

const OFFSET = /^offset_fraction *= *([^\s#]+)/m, NAME = /^name *= *"(.*)"/m;
const offsetOf = (text) => Number((100 * (OFFSET.exec(text)?.[1] ?? 0.05)).toPrecision(10));
const showOffset = () => ($("#offset").value = offsetOf($("#toml").value));
showOffset();
on("#toml", "input", showOffset);
on("#offset", "input", ({ target }) => {
  if (!target.validity.valid) return;
  const percent = Number(target.value), setting = `offset_fraction = ${Number((percent / 100).toPrecision(10))}`;
  // The name labels every result, so it says the new offset. One that the user typed stays.
  const loaded = NAME.exec(unedited)[1], stem = loaded.replace(/-[\d.]+pct$/, "");
  const name = percent === offsetOf(unedited) ? loaded : `${stem}-${percent}pct`;
  const text = $("#toml").value.replace(NAME, (line, own) => (own.replace(/-[\d.]+pct$/, "") === stem ? `name = "${name}"` : line));
  $("#toml").value = OFFSET.test(text) ? text.replace(OFFSET, setting) : `${setting}\n${text}`;
});

async function loadRecipe() {
  const controls = [$("#toml"), $("#offset"), $("#fit .primary")];
  for (const control of controls) control.disabled = true;
  try {
    $("#toml").value = unedited = (await get(`/recipes/${encodeURIComponent($("#recipe").value)}`)).toml;
    showOffset();
  } finally {
    for (const control of controls) control.disabled = false;
  }
}
on("#recipe", "change", loadRecipe);
on("#campaign", "change", ({ target }) => {
  const own = target.selectedOptions[0].dataset.recipe;
  $("#share").hidden = !own;
  if (!own) return;
  $("#recipe").value = own;
  return loadRecipe();
});
// A preview is of the recipe as it stood.
on("#fit", "input", () => ($("#changes").hidden = true));

on("#preview", "click", async () => {
  const outcome = await run("/fits", { ...fitting(), dry_run: true });
  if (!outcome) return;
  const { message, overview, changes, total, warnings, recipe_change } = outcome;
  say([recipe_change?.message, ...(warnings ?? [])]);
  const byResult = {
    Result: (row) => row.result, "#Specimens": (row) => row.specimens, "#Median change": (row) => percent(row.median_change_pct),
    "#Largest change": (row) => percent(row.largest_change_pct), "Largest in": (row) => row.largest_in,
  };
  const link = (row) => element("a", { href: `/specimen?${query({ name: `${row.campaign}/${row.specimen}` })}`, target: "_blank" }, row.specimen);
  const singly = {
    Specimen: link, Result: (row) => row.result, "#Before": (row) => digits(row.before), "#After": (row) => digits(row.after),
    "#Change": (row) => percent(row.change_pct), Note: (row) => row.note,
  };
  const title = total > changes.length ? `The ${changes.length} main changes of ${total.toLocaleString("en")}` : counted(total, "change");
  const each = element("details", { className: "pad" }, element("summary", {}, `${title}, one by one`), table(singly, changes));
  $("#changes").replaceChildren(element("h2", {}, `Preview: ${message} Nothing is stored.`), ...(total ? [table(byResult, overview), each] : []));
  $("#changes").hidden = false;
});
on("#fit", "submit", async ({ submitter }) => {
  const asked = fitting(submitter?.id === "share");
  const { results, message } = await call("POST", "/fits/impact", asked);
  if (results && !confirm(`${message} Go on?`)) return;
  const outcome = await run("/fits", asked);
  if (outcome) reloadSaying(outcome.message, outcome.warnings);
});
on("#publish", "click", async () => {
  const outcome = await run("/datasets", { campaign: publishedCampaign() });
  if (!outcome) return;
  await showVersions();
  say(outcome.message, "good", outcome.warnings);
});
on("#published", "change", showVersions);
on("#deposit", "submit", async ({ target, submitter }) => {
  const { title, license, creators } = Object.fromEntries(new FormData(target));
  const asked = query({ filter: filters, title, license, creator: creators.split("\n").filter((line) => line.trim()) });
  submitter.disabled = true;
  say("Making the deposit…");
  try {
    // Fetched, not linked, so that a refusal shows on this page.
    const response = await fetch(`${API}/deposit?${asked}`).catch(() => Promise.reject(unreachable()));
    if (!response.ok) throw await response.json().then((answer) => new Refused(response.status, answer), unreachable);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: `${title.trim().slice(0, 100)}.zip` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    say("The deposit is made.", "good", JSON.parse(response.headers.get("jointlab-warnings")));
  } finally {
    submitter.disabled = false;
  }
});

guarded(showVersions)();
watchJobs();
