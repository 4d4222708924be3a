// The grid of thumbnails: accepting a configuration's ticked curves.

import { $, $$, badge, call, get, on, onKeys } from "./kit.js";

onKeys();

for (const button of $$("[data-accept]")) {
  const group = button.closest(".group");
  const ticked = () => $$(".thumbnail :checked", group);
  const count = () => {
    button.disabled = !ticked().length;
    button.textContent = `Accept ${ticked().length}`;
  };
  count();
  on(group, "change", count);
  on(button, "click", async () => {
    const result_ids = Object.fromEntries(ticked().map((box) => [box.value, Number(box.dataset.result)]));
    const { items } = await call("POST", "/batch/accept", { ids: Object.keys(result_ids).map(Number), result_ids });
    // In place, since drawing the page again would lose the reader's place in it.
    for (const box of ticked()) {
      const thumbnail = box.closest(".thumbnail");
      thumbnail.className = "thumbnail accepted";
      for (const flag of $$(".flag.review", thumbnail)) flag.classList.remove("review");
      thumbnail.lastElementChild.prepend(badge("accepted", "good"), " ");
      box.remove();
    }
    count();
    button.hidden = !$(".thumbnail input", group);
    await recount(items.length);
  });
}

async function recount(newlyAccepted) {
  const here = new URLSearchParams(location.search), tally = $("#tally");
  const { ids } = await get("/review-queue", { filter: here.getAll("filter") });
  const queued = ids.length ? `${ids.length.toLocaleString("en")} in the queue` : "the queue is empty";
  const accepted = (before) => (Number(before.replaceAll(",", "")) + newlyAccepted).toLocaleString("en");
  tally.textContent = tally.textContent.replace(/[\d,]+(?= accepted)/, accepted).replace(/[^·]+$/, ` ${queued}`);
  if (!ids.length) $("[data-key=r]")?.remove();
}
