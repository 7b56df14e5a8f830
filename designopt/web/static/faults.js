// Faults of the spec: each beside its field, under the text with its line, and in a list in place of the results.

import { button, byId, capital, element, fill, inWords } from "./dom.js";
import { idOf } from "./fields.js";
import { setting, valueAt } from "./spec.js";
import { selectTab, showPane } from "./tabs.js";

let faults = [];

export const isNeeded = (fault) => fault.message.startsWith("is missing");

/** The server words a missing key for one who writes a file. */
function wording(fault) {
  const simple = /^is missing; (?:add it(?:, such as \w+ = "(.*)"| as one of: .*)?|name the model)$/.exec(fault.message);
  if (simple) return simple[1] ? `Needed, such as ${simple[1]}` : "Needed";
  return /^[\w-]+\.\w+:/.test(fault.message) ? fault.message : capital(fault.message);
}

/** The element of the form that is nearest to a location. With `reveal`, the folds on the way are opened. */
function placeOf(location, reveal) {
  let nearest = null;
  for (let length = 1; length <= location.length; length += 1) {
    const id = idOf(location.slice(0, length));
    const find = () => byId("form").querySelector(`[data-path="${CSS.escape(id)}"]`);
    if (reveal && !find() && !byId(`${id}:add`)) byId(`${idOf(location.slice(0, length - 1))}:more`)?.reveal();
    nearest = find() ?? nearest;
    if (reveal) byId(id)?.reveal?.();
  }
  return nearest;
}

/** Such as "Primary tanks › Old › Diameter". */
function trail(location) {
  let field = setting.plant;
  const names = location.map((step, index) => {
    if (typeof step === "number") {
      const noun = field?.item ?? field?.label ?? "";
      field = field?.of;
      return String(valueAt([...location.slice(0, index + 1), "name"]) ?? `${capital(noun)} ${step + 1}`);
    }
    field = field?.fields?.find((one) => one.key === step);
    return typeof location[index + 1] === "number" ? null : (field?.label ?? inWords(step));
  });
  return names.filter(Boolean).join(" › ");
}

function goToLine(line) {
  const text = byId("text");
  const lines = text.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, one) => sum + one.length + 1, 0);
  selectTab(byId("text-tab"));
  text.focus();
  text.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  text.scrollTop = (line - 4) * parseFloat(getComputedStyle(text).lineHeight);
}

/** Shows the field at a fault's location, or the button that adds its table, or else its line of the text. */
export function goTo(fault) {
  showPane("editor");
  const place = !byId("form").hidden && !byId("form").inert && placeOf(fault.location, true);
  if (!place) return goToLine(fault.line ?? 1);
  markFields();
  const adders = fault.location.map((_, index) => byId(`${idOf(fault.location.slice(0, index + 1))}:add`));
  const absent = adders.find((adder, index) => adder && valueAt(fault.location.slice(0, index + 1)) === undefined);
  const target = absent ?? place.querySelector("input, select, textarea, button") ?? place;
  target.scrollIntoView({ block: "center" });
  target.focus();
}

/** Puts each fault beside its field. It is done again whenever the form is drawn. */
export function markFields() {
  const form = byId("form");
  for (const old of form.querySelectorAll(".fault")) old.remove();
  for (const control of form.querySelectorAll("[aria-describedby]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
  faults.forEach((fault, number) => {
    const place = placeOf(fault.location, false);
    const exact = place?.dataset.path === idOf(fault.location) || fault.location.length === 0;
    const text = exact ? wording(fault) : `${trail(fault.location)}: ${wording(fault)}`;
    const note = element("p", { class: isNeeded(fault) ? "fault unknown" : "fault fail", id: `fault-${number}` }, text);
    (place?.closest(".cluster") ?? place ?? form).append(note); // the parts of a range are too narrow for it
    for (const control of place?.matches(".field") ? place.querySelectorAll("input, select, textarea") : []) {
      control.setAttribute("aria-describedby", note.id);
      if (!isNeeded(fault)) control.setAttribute("aria-invalid", "true");
    }
  });
}

export function showFaults(found = faults) {
  faults = found;
  markFields();
  const item = (fault, name) =>
    element("li", { class: isNeeded(fault) ? "unknown" : "fail" }, button([element("b", {}, name), " ", wording(fault)], () => goTo(fault)));
  const named = (fault) => trail(fault.location) || (fault.line ? `Line ${fault.line}` : "");
  fill(byId("text-faults"), faults.map((fault) => item(fault, fault.line ? `Line ${fault.line}` : named(fault))));
  fill(byId("faults"), element("ul", { class: "faults" }, faults.map((fault) => item(fault, named(fault)))));
  byId("faults").hidden = faults.length === 0;
}
