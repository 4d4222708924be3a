// On every page: the filter form, signing in and out, and messages.

import { $, $$, call, counted, element, get, guarded, on, say, units } from "./kit.js";
import "./print.js";
import { plain } from "./words.js";

for (const said of $$("[data-said]")) said.textContent = plain(said.textContent);

const carried = JSON.parse(sessionStorage.getItem("said"));
sessionStorage.removeItem("said");
if (carried) say(carried.text, "good", carried.warnings);

on("#sign-in", "submit", async () => {
  const token = $("#token").value.replace(/[^!-~]/g, "");
  await call("POST", "/session", null, { authorization: `Bearer ${token}` });
  location.reload();
});
on("#sign-out", "click", async () => {
  await call("DELETE", "/session");
  location.assign("/");
});

on("form[data-reloads]", "change", ({ target }) => {
  const next = new URLSearchParams(location.search);
  next.set(target.name, target.value);
  location.search = next;
});

// A menu closes as one expects.
for (const menu of $$("details.menu")) {
  on(document, "click", (event) => menu.contains(event.target) || (menu.open = false));
  on(menu, "keydown", (event) => {
    if (event.key !== "Escape") return;
    menu.open = false;
    $("summary", menu).focus();
  });
}

async function setUpFilters(form) {
  const [field, operator, value] = ["field", "operator", "value"].map((part) => $(`[data-${part}]`, form));
  const here = new URLSearchParams(location.search);

  const namesField = (filter) => [field.value, field.selectedOptions[0].dataset.name].some((name) => filter.startsWith(`${name}=`));

  function go() {
    const next = new URLSearchParams(location.search);
    for (const control of form.elements) next.delete(control.name);
    next.delete("offset");
    for (const [name, text] of new FormData(form)) if (text && `${name}=${text}` !== "units=N") next.append(name, text);
    const typed = value.value.trim();
    const start = field.value + operator.value, filters = next.getAll("filter");
    // A second value of one field widens the choice: no specimen has both.
    const earlier = operator.value === "=" ? filters.findIndex((one) => namesField(one)) : -1;
    if (typed && earlier < 0) filters.push(start + typed);
    else if (typed) filters[earlier] = [...new Set([...filters[earlier].split(","), typed])].join(",");
    next.delete("filter");
    for (const one of filters) next.append("filter", one);
    location.search = next;
  }

  async function offerValues() {
    const asked = field.value;
    const parameters = { field: asked, filter: here.getAll("filter").filter((one) => !namesField(one)), recipe: here.get("recipe"), units };
    // A filter that is refused has been explained by the page already.
    const { items } = await get("/values", parameters).catch(() => ({ items: [] }));
    const option = (item) => element("option", { value: item.value, label: counted(item.specimens, "specimen") });
    if (asked === field.value) $("datalist", form).replaceChildren(...items.map(option));
  }

  on(form, "submit", go);
  on(form, "change", (event) => event.target.name && go());
  on(value, "input", (event) => (event.inputType ?? "insertReplacementText") === "insertReplacementText" && go());
  on(field, "change", () => {
    if (!field.value) offerFields(true);
    value.value = "";
    return offerValues();
  });
  for (const type of ["pointerenter", "focusin"]) form.addEventListener(type, offerValues, { once: true });

  const { items } = await get("/fields", { units });
  /** At first, only the fields that the store's specimens have. */
  function offerFields(all) {
    const groups = new Map();
    for (const { column, name, label, unit, group, meaning } of items.filter((one) => all || one.in_use || one.name === "configuration")) {
      if (!groups.has(group)) groups.set(group, element("optgroup", { label: group }));
      const option = element("option", { value: column, title: meaning }, unit ? `${label} (${unit})` : label);
      option.dataset.name = name;
      groups.get(group).append(option);
    }
    field.replaceChildren(...groups.values(), ...(all ? [] : [element("option", { value: "" }, "Also the fields without a value…")]));
    field.value = "configuration";
  }
  offerFields(false);
}

$$("form[data-filters]").forEach(guarded(setUpFilters));
