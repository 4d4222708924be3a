// Uploading: send the files, look at them, correct how they are read, store them.

import { chosenFiles, droppedFiles, send } from "./files.js";
import {
  $, $$, FORCE, LENGTH, badge, call, changedFields, counted, digits, element, filledIn, follow, latestOnly, note, on,
  progressOf, query, say, table, units,
} from "./kit.js";
import { SHEET, fileRow, kindOf } from "./preview.js";
import { plain } from "./words.js";

const ROWS_AT_ONCE = 150;
const form = $("#options"), perFile = new Map(), leftOut = new Set();
let draft = null, sent = [], sheets = [], rowsShown = ROWS_AT_ONCE, order = [], sending = Promise.resolve();

function options() {
  const { replace, ...typed } = filledIn(form);
  return { ...typed, replace: Boolean(replace), fields: changedFields(form), per_file: Object.fromEntries(perFile), leave_out: [...leftOut] };
}

/** `share` is how far the work is: 0 if that is not known, and null if there is no work. */
function state(text, share = null) {
  $("#draft").hidden = false;
  $("#drop").classList.add("used");
  $("#state").textContent = text;
  $("#progress").hidden = share === null;
  share ? ($("#progress").value = share) : $("#progress").removeAttribute("value");
}

function showFiles(report) {
  // The report has its accents composed, which a Mac's names have not.
  sheets = sent.filter((file) => SHEET.test(file) && !(file.normalize() in report.logs) && !leftOut.has(file.normalize()));
  const byFile = new Map([...sheets.map((file) => file.normalize()), ...Object.keys(report.logs), ...leftOut].map((file) => [file, []]));
  for (const item of report.items) {
    // A row without a log is known by its sheet and line.
    const file = item.file in report.logs ? item.file : item.file.replace(/, (worksheet|line|row) .*$/, "");
    byFile.set(file, [...(byFile.get(file) ?? []), item]);
  }
  // Those that need attention come first, and nothing jumps about while it is being corrected.
  const isRefused = (file) => byFile.get(file).some((item) => item.status === "refused");
  const fresh = new Set(byFile.keys());
  order = order.filter((file) => fresh.delete(file));
  order = [...[...fresh].filter(isRefused), ...order, ...[...fresh].filter((file) => !isRefused(file))];
  const rows = order.slice(0, rowsShown).map((file) =>
    fileRow({ file, items: byFile.get(file), log: report.logs[file], own: perFile.get(file) ?? {}, isLeftOut: leftOut.has(file) }));
  const more = element("button", { type: "button" }, `Show more of the ${order.length} files`);
  on(more, "click", () => {
    rowsShown += ROWS_AT_ONCE;
    showFiles(report);
  });
  const focused = document.activeElement.ariaLabel;
  $("#logs").replaceChildren(...rows, order.length > rowsShown ? element("p", { className: "pad" }, more) : "");
  if (focused) $$("#logs [aria-label]").find((control) => control.ariaLabel === focused)?.focus();
}

let hasOffered = false;
/** Once, where nothing names the campaign: the name of the folder or zip that the files came in. */
function offerFolderName({ items }) {
  const [name, ...others] = new Set(sent.map((file) => /^[^/]+(?=\/|\.zip$)/i.exec(file)?.[0]));
  const taken = items.filter((item) => item.status !== "refused");
  const isNameless = taken.length && taken.every((item) => item.status === "added" && item.campaign === form.campaign.placeholder);
  if (hasOffered || !name || others.length || form.campaign.value || !isNameless) return false;
  form.campaign.value = name;
  return (hasOffered = true);
}

const preview = latestOnly(async () => {
  // The button stays as it is meanwhile: leaving a box to press it starts a preview.
  const isOpen = () => draft && !$("#before").disabled;
  if (!isOpen()) return;
  state("Reading the files…", 0);
  const report = await call("POST", `/drafts/${draft}/preview`, options()).catch((error) => {
    if (!isOpen()) return;
    state("Nothing can be stored yet");
    throw error;
  });
  if (!isOpen()) return;
  if (offerFolderName(report)) return preview();
  say([]);
  const ready = report.items.length - report.refused;
  state(`${counted(ready, "specimen")} ready${report.refused ? `, ${report.refused} refused` : ""}. Nothing is stored yet.`);
  // What the reader says of one curve stands beside that curve.
  const ofCurves = [...new Set(Object.values(report.logs).flatMap((log) => log.curves.flatMap((curve) => curve.warnings)))];
  $("#upload-warnings").replaceChildren(...report.warnings.filter((text) => !ofCurves.some((own) => text.endsWith(own))).map((text) => note(text)));
  showFiles(report);
  $("#store").disabled = !ready;
});

/** A corrected sheet that comes alone takes the place of the one that came in its folder. */
function inPlace([name, file]) {
  const earlier = sheets.filter((path) => path === name || path.endsWith(`/${name}`));
  return [earlier.length === 1 && !name.includes("/") ? earlier[0] : name, file];
}

async function add(files) {
  if (!files.length || $("#before").disabled) return;
  sending = sending.catch(() => {}).then(async () => {
    const progressed = (share) => state(`Sending ${counted(files.length, "file")}…`, share);
    progressed(0);
    $("#store").disabled = true;
    try {
      const waiting = await send(draft ? `/drafts/${draft}/files` : "/drafts", files.map(inPlace), progressed);
      [draft, sent] = [waiting.id, Object.keys(waiting.files)];
    } catch (error) {
      state("These files were not taken");
      await preview();
      throw error;
    }
  });
  await sending;
  await preview();
}

function showOutcome({ message, items, refused, warnings, filter }) {
  const mainFlags = JSON.parse($("#after").dataset.mainFlags);
  const force = (value) => digits(value && value / FORCE.factor);
  const shown = units === "N" ? null : units;
  const columns = {
    File: (item) => element("span", { className: "nowrap" }, item.file),
    Specimen: (item) => item.id && element("a", { className: "nowrap", href: `/specimens/${item.id}?${query({ units: shown })}` }, item.specimen),
    Outcome: (item) => [badge(item.status, kindOf(item.status)), ` ${plain(item.detail)}`],
    [`#Stiffness (${FORCE.label}/${LENGTH.label})`]: (item) => force(item.stiffness_N_per_mm && item.stiffness_N_per_mm * LENGTH.factor),
    [`#Yield load (${FORCE.label})`]: (item) => force(item.yield_load_N),
    [`#Peak load (${FORCE.label})`]: (item) => force(item.peak_load_N),
    Flags: (item) => (item.flags ?? []).filter((name) => mainFlags.includes(name)).flatMap((name) => [badge(name, item.needs_review ? "review" : ""), " "]),
  };
  const link = (text, href, kind = "") => element("a", { className: `button ${kind}`, href }, text);
  const toReview = items.filter((item) => item.needs_review);
  const noDiameter = items.filter((item) => item.flags?.includes("no_diameter")).length;
  const bar = element("div", { className: "bar row" }, element("strong", { role: "status" }, message), element("span", { className: "gap" }),
    link("Upload more", location.href),
    toReview.length > 0 && link(`Review ${counted(toReview.length, "specimen")}`, `/review/start?${query({ filter, units: shown })}`),
    noDiameter > 0 && link(`${counted(noDiameter, "log")} without a diameter`, `/review?${query({ filter, units: shown })}`),
    link("See the specimens", `/specimens?${query({ filter, units: shown })}`, "primary"));
  const refusedFirst = items.toSorted((a, b) => (b.status === "refused") - (a.status === "refused"));
  const again = refused ? [note("What was refused is not stored. Choose “Upload more”, and correct it before you store it.", "bad")] : [];
  const where = warnings.length ? ["Each specimen's page can change its fields, and read its log another way."] : [];
  const warningList = element("div", { className: "warnings" }, [...warnings, ...where].map((text) => note(text)));
  $("#after").replaceChildren(bar, ...again, warningList, table(columns, refusedFirst.slice(0, 2000)));
  $("#before").hidden = true;
  $("#after").hidden = false;
  $(".primary", bar).focus();
}

on("#store", "click", async () => {
  const chosen = options();
  state("Storing…", 0);
  $("#before").disabled = true;
  try {
    const started = await call("POST", `/drafts/${draft}/store`, chosen);
    const job = await follow(started, (now) => state(`${progressOf(now)}…`, now.done / now.total || 0));
    if (job.status === "done") {
      draft = null;
      return showOutcome(job.outcome);
    }
    say(job.error, "bad");
  } finally {
    $("#before").disabled = false;
    state("It was not finished");
  }
});
on("#discard", "click", async () => {
  const old = draft;
  draft = null;
  if (old) await call("DELETE", `/drafts/${old}`).catch(() => {});
  location.reload();
});

on(form, "submit", preview);
on(form, "change", preview);
on("#logs", "change", ({ target }) => {
  const { file } = target.dataset;
  if (target.type === "checkbox") target.checked ? leftOut.delete(file) : leftOut.add(file);
  else perFile.set(file, { ...perFile.get(file), [target.name]: target.value || null });
  return preview();
});
for (const button of $$("[data-opens]")) on(button, "click", () => $(`#${button.dataset.opens}`).click());
for (const input of $$("input[type=file]")) {
  on(input, "change", () => {
    const files = chosenFiles(input);
    input.value = "";
    return add(files);
  });
}
for (const type of ["dragover", "dragleave", "drop"]) {
  on(document, type, async (event) => {
    event.preventDefault();
    $("#drop").classList.toggle("over", type === "dragover");
    if (type === "drop") await add(await droppedFiles(event.dataTransfer));
  });
}
// Leaving would drop files that look uploaded, but are not stored.
addEventListener("beforeunload", (event) => draft && !$("#before").disabled && event.preventDefault());
