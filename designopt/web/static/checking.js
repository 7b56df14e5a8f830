// Keeps the verdict and the results in step with the spec.
//
// A change takes the verdict down at once. One question is asked at a time, and its answer is dropped if the spec has
// changed since, so a late answer never replaces a newer one.

import { inTurn, post, postJob } from "./api.js";
import { button, byId, download, element, fill, notify, showView } from "./dom.js";
import { isNeeded, markFields, showFaults } from "./faults.js";
import { drawForm } from "./form.js";
import { keepInBrowser } from "./keeping.js";
import { canUndo, changes, filesChanged, message, revision, setting, spec } from "./spec.js";
import { selectTab } from "./tabs.js";

const TYPING_PAUSE = 25; // ms before the verdict is asked for
const RESULTS_PAUSE = 60; // ms more before the findings and drawings are, which would hold up the next verdict
const REMEDIES_PAUSE = 200; // and more again before the remedies, which take longest
const REMEDIES_GRACE = 3000; // a search that is out of date may finish in this time: to end it costs a new process
const RETRY = 2000;

/** Sends "answer" once the latest change has one, and "outdated" if the spec's file has changed on disk. */
export const answers = new EventTarget();

let offline = false;
let judged = null; // the `text` of the spec as it stands and the digest of its `files`, once it has a verdict
let seeking = null; // the controller of the search for remedies that is under way
let overruling = null;
let shownResults = "";

/** A function that runs `task` after a pause, never twice at once, and once more if it was called meanwhile. */
function oneAtATime(task) {
  let timer, running = false, again = false;
  async function run() {
    again = running;
    if (running) return;
    running = true;
    try {
      await task();
    } finally {
      running = false;
      if (again) run();
    }
  }
  return (pause) => {
    clearTimeout(timer);
    timer = setTimeout(run, pause);
  };
}

function showVerdict({ word, tone, statement = "", caveat }) {
  byId("verdict").className = tone;
  byId("verdict-word").textContent = word;
  byId("verdict-statement").textContent = statement;
  if (caveat !== undefined) byId("caveat").textContent = caveat;
}

function setStale(stale) {
  byId("checks").classList.toggle("stale", stale);
  byId("checks").inert = stale;
}

export function showFile(state) {
  byId("file-name").textContent = spec.name;
  byId("file-name").title = `In ${setting.folder}`;
  byId("file-state").textContent = state;
  document.title = `${spec.name} – designopt`;
}

async function askVerdict() {
  const asked = revision;
  try {
    const answer = await post("check", message());
    if (asked === revision && hasSameFiles(answer)) showAnswer(answer);
  } catch (error) {
    if (asked === revision) showRefusal(error);
  }
}

const check = oneAtATime(() => inTurn(askVerdict));

/** Whether an answer read the files that the verdict did. If not, everything is taken down and asked again. */
export function hasSameFiles({ files }) {
  if (!judged || judged.files === files) return true;
  filesChanged();
  return false;
}

function showAnswer(answer) {
  if (offline) notify("");
  offline = false;
  keepInBrowser({ sent: !answer.not_kept });
  showFile(fileState(answer));
  showEditors(answer);
  showFaults(answer.faults);
  judged = answer.verdict && { text: answer.text, files: answer.files };
  if (judged) {
    showVerdict(overruling ?? answer.verdict);
    byId("simulate-tab").hidden = !answer.simulates;
    if (!answer.simulates && !byId("simulate").hidden) selectTab(byId("checks-tab"));
    if (byId("checks").inert) fetchResults(RESULTS_PAUSE);
  } else {
    setStale(true);
    const count = answer.faults.length;
    const verb = answer.faults.every(isNeeded) ? "fill in" : "mend";
    const statement = `There ${count === 1 ? "is 1 field" : `are ${count} fields`} to ${verb}.`;
    showVerdict({ word: "No verdict", tone: "advice", statement, caveat: "" });
  }
  answers.dispatchEvent(new Event("answer"));
  if (answer.outdated) answers.dispatchEvent(new Event("outdated"));
}

function fileState({ saved, outdated, not_kept }) {
  if (saved) return "saved";
  if (outdated) return "not saved; its file has changed on disk";
  return not_kept ? "not saved; no draft can be kept in this folder" : "not saved";
}

/** Brings the editor that was not typed in up to date. */
function showEditors(answer) {
  const text = byId("text");
  if (text.readOnly) text.value = answer.text;
  text.readOnly = false;
  const inputs = answer.inputs ?? setting.inputs;
  const redraw = spec.data === null || JSON.stringify(inputs) !== JSON.stringify(setting.inputs);
  setting.inputs = inputs;
  spec.data ??= answer.data;
  byId("form").inert = false;
  if (spec.data === null) {
    const mend = button("Show the text", () => selectTab(byId("text-tab")));
    fill(byId("form"), element("p", {}, "The form comes back when the spec’s text can be read. ", mend));
  } else if (redraw) drawForm();
}

function showRefusal(error) {
  setStale(true);
  if (!error.disconnected) {
    showVerdict({ word: "No verdict", tone: "advice", statement: error.message, caveat: "" });
    answers.dispatchEvent(new Event("answer"));
    return;
  }
  showVerdict({ word: "Not connected", tone: "advice", statement: "The server has stopped.", caveat: "" });
  const copy = spec.formEdited ? [`${spec.name}.json`, JSON.stringify(spec.data, null, 2)] : [spec.name, spec.text];
  notify(error.message, button("Download a copy", () => download(...copy)));
  offline = true;
  if (error.status === 0) check(RETRY);
}

/** Shows the view that `ask` gives of the spec that was judged, and gives it too; unless it came too late. */
async function showResults(ask) {
  const asked = revision;
  if (!judged) return null;
  const view = await ask({ name: spec.name, text: judged.text });
  if (asked !== revision || !hasSameFiles(view)) return null;
  if (view.html !== shownResults || !byId("checks").hasChildNodes()) showView(byId("checks"), view.html);
  shownResults = view.html;
  setStale(false);
  return view;
}

const fetchResults = oneAtATime(async () => {
  const asked = revision;
  try {
    const view = await showResults((judged) => post("results", judged));
    if (view && !view.whole) fetchRemedies(REMEDIES_PAUSE);
  } catch (error) {
    if (asked === revision) showRefusal(error);
  }
});

const fetchRemedies = oneAtATime(async () => {
  const asked = revision;
  seeking = new AbortController();
  try {
    await showResults((judged) => postJob("remedies", { ...judged, study: "check" }, seeking.signal));
  } catch (error) {
    if (asked !== revision) return;
    // The verdict and the findings stand without them.
    for (const line of byId("checks").querySelectorAll("[data-seeking]")) line.textContent = `No remedies: ${error.message}`;
    shownResults = "";
  } finally {
    seeking = null;
  }
});

/** Shows a study's verdict in place of the check's, until the spec changes. */
export function overrule(verdict) {
  overruling = verdict;
  showVerdict(verdict);
}

// A table or a rule file that the spec names may have been edited in another program.
window.addEventListener("focus", () => spec.name && check(0));

// A browser's own copy comes back only if the server starts again on the same port.
window.addEventListener("beforeunload", (event) => offline && spec.edited && event.preventDefault());

changes.addEventListener("change", ({ detail }) => {
  const outdated = seeking;
  if (outdated) setTimeout(() => outdated === seeking && outdated.abort(), REMEDIES_GRACE);
  judged = null;
  overruling = null;
  showVerdict({ word: "Checking", tone: "advice" });
  setStale(true);
  keepInBrowser({ sent: false });
  if (spec.edited && byId("file-state").textContent === "saved") showFile("not saved");
  byId("undo").disabled = !canUndo();
  // Each editor is locked while the other is ahead of it, since typing there would undo that.
  const text = byId("text");
  text.readOnly = spec.formEdited;
  if (!spec.formEdited && text.value !== spec.text) text.value = spec.text;
  byId("form").inert = spec.data === null;
  if (detail.redraw) {
    drawForm();
    markFields();
  }
  check(detail.redraw && document.activeElement !== text ? 0 : TYPING_PAUSE);
});
