// Tabs, and the two panes that a narrow screen shows in turn.

import { byId } from "./dom.js";

export function selectTab(chosen) {
  for (const tab of chosen.parentElement.querySelectorAll("[role=tab]")) {
    tab.setAttribute("aria-selected", tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

export function showPane(name) {
  document.body.dataset.pane = name;
  for (const button of byId("panes").children) button.setAttribute("aria-pressed", button.dataset.pane === name);
}

function moveBetweenTabs(event) {
  const tabs = [...event.target.parentElement.querySelectorAll("[role=tab]:not([hidden])")];
  const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
  if (!step) return;
  const next = tabs.at((tabs.indexOf(event.target) + step) % tabs.length);
  selectTab(next);
  next.focus();
}

for (const tab of document.querySelectorAll("[role=tab]")) {
  tab.addEventListener("click", () => selectTab(tab));
  tab.addEventListener("keydown", moveBetweenTabs);
}
for (const button of byId("panes").children) button.addEventListener("click", () => showPane(button.dataset.pane));
byId("skip").addEventListener("click", (event) => {
  event.preventDefault();
  showPane("outcome");
  byId("outcome").querySelector("[aria-selected=true]").focus();
});
