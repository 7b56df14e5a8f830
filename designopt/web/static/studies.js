// The long jobs: optimize, capacity and simulate, adopting a design, and reports. One runs at a time.

import { postJob } from "./api.js";
import { hasSameFiles, overrule } from "./checking.js";
import { button, byId, closeDialog, download, element, fill, notify, showDialog, showView } from "./dom.js";
import { changes, message, revision, setText, setting, spec } from "./spec.js";
import { selectTab } from "./tabs.js";

const STUDIES = {
  optimize: {
    about: "Finds the least new tanks that meet every limit, for each stage that has design ranges or no tanks.",
    start: "Find the best design",
    report: "The optimized design",
  },
  capacity: {
    about: "Finds the flow that the tanks are good for, and what limits it.",
    start: "Rate the plant",
    report: "The capacity",
  },
  simulate: {
    about: "Runs the clarifiers through their flow record.",
    start: "Run the record",
    report: "The simulation",
  },
};
const FORMATS = { ".pdf": "PDF", ".docx": "Word", ".xlsx": "Excel", ".html": "Web page", ".md": "Markdown", ".dxf": "CAD drawing" };

const current = new Set(); // the studies whose results are of the spec as it stands
let running = null;

/** A job's outcome, or null if it was cancelled. Any job under way is cancelled first. */
async function run(job) {
  running?.controller.abort();
  const mine = (running = { job, controller: new AbortController() });
  showProgress({ task: "Starting" });
  byId("job").hidden = false;
  try {
    return await postJob("job", { ...message(), ...job }, mine.controller.signal, showProgress);
  } catch (error) {
    if (mine.controller.signal.aborted) return null;
    throw error;
  } finally {
    if (running === mine) {
      running = null;
      byId("job").hidden = true;
    }
  }
}

function showProgress({ task, done }) {
  byId("job-title").textContent = `${task}…`;
  if (done === undefined) byId("job-progress").removeAttribute("value");
  else byId("job-progress").value = done;
}

function offer(study, problem) {
  const { about, start } = STUDIES[study];
  const go = button(start, () => begin(study), { class: "primary" });
  fill(byId(study), element("div", { class: "offer" }, element("p", {}, about), problem && element("p", { class: "fault fail" }, problem), go));
}

async function begin(study) {
  const asked = revision;
  const hadFocus = byId(study).contains(document.activeElement);
  fill(byId(study), element("div", { class: "offer" }, element("p", {}, STUDIES[study].about)));
  if (hadFocus) byId(`${study}-tab`).focus();
  try {
    const outcome = await run({ study });
    if (!outcome || asked !== revision || !hasSameFiles(outcome)) return offer(study);
    showView(byId(study), outcome.html);
    if (outcome.verdict) overrule(outcome.verdict);
    current.add(study);
  } catch (error) {
    offer(study, error.message);
  }
}

async function adopt(choice) {
  const asked = revision;
  try {
    const outcome = await run({ study: "optimize", adopt: choice === "chosen" ? choice : Number(choice) });
    if (!outcome || asked !== revision) return;
    setText(outcome.text);
    selectTab(byId("checks-tab"));
    byId("checks-tab").focus();
  } catch (error) {
    notify(error.message);
  }
}

async function report(study, extension) {
  const name = spec.name.replace(/\.[^.]*$/, "") + (study === "check" ? "" : `-${study}`) + extension;
  closeDialog();
  try {
    const outcome = await run({ study, report: extension });
    if (outcome) download(name, Uint8Array.from(atob(outcome.file), (character) => character.charCodeAt(0)));
  } catch (error) {
    notify(error.message);
  }
}

export function chooseReport() {
  const offered = Object.keys(STUDIES).filter((study) => !byId(`${study}-tab`).hidden);
  const subjects = [["check", "The plant as it stands"], ...offered.map((study) => [study, STUDIES[study].report])];
  const shown = [...current].find((study) => !byId(study).hidden) ?? "check";
  const subject = element("select", { id: "subject" }, subjects.map(([study, label]) => new Option(label, study, false, study === shown)));
  const order = (extension) => (extension in FORMATS ? Object.keys(FORMATS).indexOf(extension) : Infinity);
  const formats = setting.reports.toSorted((one, other) => order(one) - order(other)).map((extension, index) => {
    const label = [element("b", {}, FORMATS[extension] ?? extension), element("small", {}, extension)];
    return element("li", {}, button(label, () => report(subject.value, extension), { autofocus: index === 0 }));
  });
  showDialog(
    "Download a report",
    element("div", { class: "field" }, element("label", { for: "subject" }, "Report on"), subject),
    element("ul", { class: "cards" }, formats),
  );
}

for (const study of Object.keys(STUDIES)) {
  offer(study);
  byId(`${study}-tab`).addEventListener("click", () => {
    if (!current.has(study) && running?.job.study !== study && byId("faults").hidden) begin(study);
  });
}
byId("cancel").addEventListener("click", () => running?.controller.abort());
byId("optimize").addEventListener("click", ({ target }) => {
  const choice = target.closest("[data-adopt]")?.dataset.adopt;
  if (choice) adopt(choice);
});

// A study of the spec as it was says nothing of the spec as it is. A report that was asked for is still wanted.
changes.addEventListener("change", () => {
  if (running && !running.job.report) running.controller.abort();
  for (const study of Object.keys(STUDIES)) offer(study);
  current.clear();
});
