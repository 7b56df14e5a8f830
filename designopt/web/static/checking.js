// Keeps the verdict and the results in step with the spec.
//
// A change takes the verdict down at once. One question is asked at a time, and its answer is dropped if the spec has
// changed since, so a late answer never replaces a newer one.

import { post } from "./api.js";
import { button, byId, download, element, fill, notify, showView } from "./dom.js";
import { isNeeded, markFields, showFaults } from "./faults.js";
import { drawForm } from "./form.js";
import { keepInBrowser } from "./keeping.js";
import { canUndo, changes, message, revision, setting, spec } from "./spec.js";
import { selectTab } from "./tabs.js";

const TYPING_PAUSE = 25; // ms before the verdict is asked for
const RESULTS_PAUSE = 60; // ms more before the findings and drawings are, which would hold up the next verdict
const REMEDIES_PAUSE = 200; // and more again before the remedies, which take longest
const RETRY = 2000;

/** Sends "answer" once the latest change has one. */
export const answers = new EventTarget();

let offline = false;
let judged = false; // the spec as it stands has a verdict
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

const check = oneAtATime(async () => {
  const asked = revision;
  try {
    const answer = await post("check", message());
    if (asked === revision) showAnswer(answer);
  } catch (error) {
    if (asked === revision) showRefusal(error);
  }
});

function showAnswer(answer) {
  if (offline) notify("");
  offline = false;
  keepInBrowser({ sent: !answer.not_kept });
  showFile(answer.saved ? "saved" : answer.not_kept ? "not saved; no draft can be kept in this folder" : "not saved");
  showEditors(answer);
  showFaults(answer.faults);
  judged = answer.verdict !== null;
  if (judged) {
    showVerdict(answer.verdict.tone === "fail" ? answer.verdict : (overruling ?? answer.verdict));
    byId("simulate-tab").hidden = !answer.simulates;
    if (!answer.simulates && !byId("simulate").hidden) selectTab(byId("checks-tab"));
    if (byId("checks").inert) fetchResults(RESULTS_PAUSE);
    else fetchRemedies(0);
  } else {
    setStale(true);
    const count = answer.faults.length;
    const verb = answer.faults.every(isNeeded) ? "fill in" : "mend";
    const statement = `There ${count === 1 ? "is 1 field" : `are ${count} fields`} to ${verb}.`;
    showVerdict({ word: "No verdict", tone: "advice", statement, caveat: "" });
  }
  answers.dispatchEvent(new Event("answer"));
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

/** Shows a view of the results, and gives whether it has its remedies; or null if it came too late, or not at all. */
async function showResults(route) {
  const asked = revision;
  if (!judged) return null;
  try {
    const { html, whole } = await post(route, message());
    if (asked !== revision) return null;
    if (html !== shownResults || !byId("checks").hasChildNodes()) showView(byId("checks"), html);
    shownResults = html;
    setStale(false);
    return whole;
  } catch (error) {
    if (asked === revision) showRefusal(error);
    return null;
  }
}

const fetchResults = oneAtATime(async () => {
  if ((await showResults("results")) !== null) fetchRemedies(REMEDIES_PAUSE);
});

const fetchRemedies = oneAtATime(async () => {
  if ((await showResults("remedies")) === false) fetchRemedies(REMEDIES_PAUSE);
});

/** Shows a study's verdict in place of the check's, until the spec changes. */
export function overrule(verdict) {
  overruling = verdict;
  showVerdict(verdict);
}

// A table or a rule file that the spec names may have been edited in another program.
window.addEventListener("focus", () => spec.name && check(0));

changes.addEventListener("change", ({ detail }) => {
  judged = false;
  overruling = null;
  showVerdict({ word: "Checking", tone: "advice" });
  setStale(true);
  keepInBrowser({ sent: false });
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
