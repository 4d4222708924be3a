// Messages are written for the command line too. These are the same remedies, in the pages' terms.

const PAGE_OF = { query: "Specimens", summary: "Configurations", plot: "Configurations", compare: "Compare" };
const PHRASES = [
  [/ \(for example --[^)]*\)/g, ""],
  [/ \(stale=true\)/g, ""],
  [/, and send it as Authorization: Bearer/g, ""],
  [/Add specimens\.csv, or --set diameter=D/g, "Add a sheet, or type the diameter"],
  [/--set gives/g, "You typed"],
  [/use --set\b/g, "type it under “For every specimen”"],
  [/--set (\S+)= clears it/g, "empty it on each specimen's page"],
  [/\b(A|a)dd --replace/g, (_, first) => `${first === "A" ? "Tick" : "tick"} “Replace”`],
  [/--show\b/g, "ask for"],
  [/\bingest (it )?again/g, "upload it again"],
  [/Run jointlab fit\b/g, "Fit them on the Regenerate page"],
  [/jointlab fit --force flags=fit_failed/g, "the Regenerate page"],
  [/; jointlab ingest --sheet stores such rows on their own/g, "; their logs can still be uploaded later"],
  [/jointlab template writes one/g, "“Empty specimen sheet” has one"],
  [/jointlab (fields|flags) lists them all/g, "The filter offers them all"],
  [/run jointlab remove ("[^"]*")/g, "remove $1 on its page"],
  [/jointlab remove --undo brings it back/g, "Its page can bring it back"],
  [/jointlab edit SPECIMEN kind=simulated/g, "set its “Kind” to simulated on its page"],
  [/jointlab show\b/g, "its history"],
  [/jointlab query needs_review=true/g, "see the Review page"],
  [/jointlab fit --dry-run shows the new (one|numbers)(, and jointlab accept --latest takes them)?/g, "The specimen's page shows both"],
  [/(^|\. )?jointlab (query|summary|plot|compare)\b/g, (_, start, name) => `${start === undefined ? "the" : `${start}The`} ${PAGE_OF[name]} page`],
  [/(?<![\w-])--([a-zA-Z][\w-]*)/g, (_, option) => `“${labelOf(option)}”`],
];

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** What this page calls an option: the first words of its control's label. */
function labelOf(option) {
  const name = option.replaceAll("-", "_");
  const label = document.querySelector(`label > :is([name="${name}"], [name="${name}s"])`)?.parentElement;
  return label?.firstChild.textContent.split(/[,(]/)[0].trim() || capital(option.replaceAll("-", " "));
}

export const plain = (text) => PHRASES.reduce((said, [from, to]) => said.replace(from, to), text);
