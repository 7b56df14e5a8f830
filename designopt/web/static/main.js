// Starts the page, and connects its commands.

import { post } from "./api.js";
import { answers } from "./checking.js";
import { button, byId, element, notify, showDialog } from "./dom.js";
import { goTo, showFaults } from "./faults.js";
import { chooseName, chooseSpec, save, start } from "./files.js";
import { drawForm } from "./form.js";
import { keptByTab, keptUnsent } from "./keeping.js";
import { changes, edit, setText, setting, undo } from "./spec.js";
import { chooseReport } from "./studies.js";

byId("open").addEventListener("click", chooseSpec);
byId("undo").addEventListener("click", undo);
byId("save").addEventListener("click", save);
byId("save-as").addEventListener("click", () => chooseName());
byId("report").addEventListener("click", chooseReport);
byId("text").addEventListener("input", ({ target }) => setText(target.value, { typed: true }));
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
  event.preventDefault();
  save();
});

byId("panels").addEventListener("click", ({ target }) => {
  const remedy = target.closest("[data-edits]");
  if (remedy) {
    byId("checks-tab").focus(); // the button is about to go
    edit(...JSON.parse(remedy.dataset.edits).map(({ location, value }) => [location, value]));
  }
  const stage = target.closest("[data-stage]")?.dataset.stage;
  if (stage) target.closest("[role=tabpanel]").querySelectorAll(".stage")[stage].scrollIntoView();
  const wanted = target.closest("[data-location]");
  if (wanted) goTo({ location: JSON.parse(wanted.dataset.location) });
  if (target.closest("[data-optimize]")) {
    byId("optimize-tab").focus();
    byId("optimize-tab").click();
  }
  const figure = target.closest(".enlarge")?.parentElement;
  if (figure) {
    const picture = element("figure", { class: "large" }, figure.querySelector("svg").cloneNode(true));
    showDialog(figure.querySelector("strong").textContent.replace(/\.$/, ""), picture);
  }
});

// What the focused field means, in a place where it moves nothing.
byId("form").addEventListener("focusin", ({ target }) => {
  byId("hint").textContent = target.closest("[title]")?.title ?? "";
});

/** The tab's own typing comes first, then any that the server never got, and then the server's draft or file. */
async function firstSpec(offered) {
  const ofTab = keptByTab();
  if (ofTab && !ofTab.edited && ofTab.base !== null) return post("open", { source: "file", name: ofTab.name }).catch(() => offered);
  if (ofTab) return ofTab;
  const blank = offered.base === null && !offered.restored;
  return keptUnsent(blank ? undefined : offered.name) ?? offered;
}

try {
  const { spec: offered, ...about } = await post("start");
  Object.assign(setting, about);
  const first = await firstSpec(offered);
  start(first);
  if (first === offered && first.base === null && !first.restored) {
    notify("This is a blank plant. Fill it in, or start from an example or a file.", button("Examples and files", chooseSpec));
    changes.addEventListener("change", () => notify(""), { once: true });
  }
  // The verdict first: the form's description takes the server longer.
  await new Promise((resolve) => answers.addEventListener("answer", resolve, { once: true }));
  Object.assign(setting, await post("form"));
  drawForm();
  showFaults();
} catch (error) {
  notify(error.message);
}
