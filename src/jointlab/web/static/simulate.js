// Starting a simulation, and following its job.

import { $, call, filledIn, follow, get, guarded, on, progressOf, query, units } from "./kit.js";

const filters = JSON.parse($("#simulate").dataset.filtersChosen);
const list = (text = "") => text.split(";").map((one) => one.trim()).filter(Boolean);

on("#simulate", "submit", async ({ target }) => {
  const { model, calibrate, sweep, at } = filledIn(target);
  const job = await call("POST", "/simulations", { filters, model, at, calibrate: list(calibrate), sweep: list(sweep) });
  location.assign(`/simulate?${query({ filter: filters, units, job: job.id })}`);
});

const running = $("#running")?.dataset.job;
on("#cancel", "click", () => call("POST", `/jobs/${running}/cancel`));
if (running) {
  guarded(async () => {
    await follow(await get(`/jobs/${running}`), (job) => {
      $("#progress").textContent = progressOf(job);
      if (job.total) Object.assign($("#running progress"), { max: job.total, value: job.done });
    });
    location.reload();
  })();
}
