// What every script uses. Text goes into the page as text, never as HTML.

import { capital, plain } from "./words.js";

export const API = "/api/v1";
export const units = document.body.dataset.units;
export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export function note(text, kind = "") {
  return element("p", { className: `note ${kind}`, role: kind === "bad" ? "alert" : "status" }, plain(text));
}

/** In place of what was said before. `text` may be a list. */
export function say(text, kind = "", warnings = []) {
  const notes = [text].flat().filter(Boolean).map((one) => note(one, kind));
  $("#messages").replaceChildren(...notes, ...warnings.map((one) => note(one)));
  if (text?.length) $("#messages").scrollIntoView({ block: "nearest" });
}

export class Refused extends Error {
  constructor(status, { place, cause, remedy }) {
    super(`${place ? `${place}: ${cause}` : capital(cause)} ${remedy}`);
    this.status = status;
  }
}
export const unreachable = () => new Refused(0, { cause: "The server does not answer.", remedy: "Try again." });

export function query(parameters) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  return new URLSearchParams(pairs).toString();
}

export async function call(method, path, body, headers = {}) {
  const json = body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(API + path, { method, headers, ...json }).catch(() => Promise.reject(unreachable()));
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw answer?.cause ? new Refused(response.status, answer) : unreachable();
  return answer;
}
export const get = (path, parameters = {}) => call("GET", `${path}?${query(parameters)}`);

/** `work`, with any refusal shown at the top of the page. */
export function guarded(work) {
  return async (...given) => {
    try {
      return await work(...given);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      say(error.message, "bad");
    }
  };
}

export function on(target, type, work) {
  (typeof target === "string" ? $(target) : target)?.addEventListener(type, (event) => {
    if (type === "submit") event.preventDefault();
    guarded(work)(event);
  });
}

/** A key presses the control that has it as `data-key`, unless something is being typed. A held key counts once. */
export function onKeys() {
  on(document, "keydown", (event) => {
    if (event.target.closest("input:not([type=checkbox]), select, textarea") || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
    const control = $$("[data-key]").find((one) => one.dataset.key === event.key.toLowerCase());
    if (control) event.preventDefault();
    control?.click();
  });
}

/** `work`, never twice at once: calls made meanwhile become one more run. */
export function latestOnly(work) {
  let running = false, again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await guarded(work)();
      }
    } finally {
      running = false;
    }
  };
}

/** Load the page again, and then say this. */
export function reloadSaying(text, warnings = [], address = location.href) {
  sessionStorage.setItem("said", JSON.stringify({ text, warnings }));
  if (address === location.href) location.reload();
  else location.assign(address);
}

/** Four digits, as the server's tables show them. */
export function digits(value) {
  if (value === null || value === undefined) return "";
  const size = Math.abs(value), rounded = Number(value.toPrecision(4));
  const exponential = () => rounded.toExponential().replace(/e(.)(\d)$/, (_, sign, power) => `e${sign}0${power}`);
  const text = size >= 1e3 && size < 1e9 ? Math.round(value) : size >= 1e9 || (size && size < 1e-4) ? exponential() : rounded;
  return String(text).replaceAll("-", "−");
}

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const badge = (text, kind = "") => element("span", { className: `flag ${kind}` }, text.replaceAll("_", " "));

/** A table from `{title: (row) => content}`. A title that starts with # heads numbers. */
export function table(columns, rows) {
  const entries = Object.entries(columns).map(([title, content]) => {
    return { title: title.replace(/^#/, ""), content, className: title.startsWith("#") ? "number" : "" };
  });
  const head = element("tr", {}, entries.map(({ title, className }) => element("th", { className, scope: "col" }, title)));
  const line = (row) => element("tr", {}, entries.map(({ content, className }) => element("td", { className }, content(row))));
  const whole = element("table", {}, element("thead", {}, head), element("tbody", {}, rows.map(line)));
  return element("div", { className: "scroll", tabIndex: 0 }, whole);
}

/** The named controls of a form that are filled in. */
export function filledIn(form) {
  return Object.fromEntries([...new FormData(form)].map(([name, text]) => [name, text.trim()]).filter(([, text]) => text));
}

/** The specimen fields of a form that differ from what the page came with. */
export function changedFields(form) {
  const first = (control) => control.defaultValue?.replace(/[\r\n]/g, "") ?? $("[selected]", control)?.value ?? "";
  const changed = $$("[data-field-name]", form).filter((control) => control.value !== first(control));
  return Object.fromEntries(changed.map((control) => [control.dataset.fieldName, control.value.trim() || null]));
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
export const isActive = (job) => job.status === "queued" || job.status === "running";

/** The job once it has ended. A server that restarts meanwhile takes it up again, so silence is waited out. */
export async function follow(job, show) {
  while (isActive(job)) {
    show(job);
    await pause(300);
    job = await get(`/jobs/${job.id}`).catch((error) => (error.status ? Promise.reject(error) : job));
  }
  return job;
}

export const progressOf = (job) =>
  job.total ? `${job.step} ${job.done.toLocaleString("en")} of ${job.total.toLocaleString("en")}` : job.status === "queued" ? "Waiting" : "Working";

/** The units that displacements and loads are shown in: `factor` of mm or N make one. */
export const [LENGTH, FORCE] = JSON.parse(document.body.dataset.axes).map(([label, , factor]) => ({ label, factor }));
