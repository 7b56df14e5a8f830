// Opening and saving specs.

import { post, postFile } from "./api.js";
import { showFile } from "./checking.js";
import { button, byId, closeDialog, element, fill, notify, pickFile, showDialog } from "./dom.js";
import { forgetFormState } from "./form.js";
import { forgetUnsent, keepInBrowser } from "./keeping.js";
import { begin, message, revision, setting, spec } from "./spec.js";
import { selectTab } from "./tabs.js";

/** Starts on a spec. One that is `restored` holds typing that was never saved. */
export function start(opened) {
  closeDialog();
  forgetFormState();
  fill(byId("checks"));
  selectTab(byId("form-tab"));
  selectTab(byId("checks-tab"));
  byId("form").scrollTop = 0;
  begin({ edited: Boolean(opened.restored), ...opened });
  showFile("");
  const discard = button("Discard them", () => open(() => post("open", { source: "saved", name: opened.name })));
  const since = opened.outdated ? " The file has changed on disk since, and those changes are not shown." : "";
  notify(opened.restored ? `The changes to ${opened.name} that you had not saved are back.${since}` : "", discard);
}

async function open(request) {
  try {
    const opened = await request();
    forgetUnsent();
    start(opened);
  } catch (error) {
    closeDialog();
    notify(error.message);
  }
}

function card(title, about, onclick, attributes) {
  return element("li", {}, button([element("b", {}, title), about && element("small", {}, about)], onclick, attributes));
}

export async function chooseSpec() {
  let catalogue;
  try {
    catalogue = await post("catalogue");
  } catch (error) {
    return notify(error.message);
  }
  const opening = (source, name) => () => open(() => post("open", { source, name }));
  const receive = () => pickFile([".toml", ".yaml", ".yml", ".json"], (file) => open(() => postFile("receive", file.name, file)));
  const files = catalogue.files.map(([name, draft]) => card(name, draft && "has changes that are not saved", opening("file", name)));
  showDialog(
    "New or open",
    element("ul", { class: "cards" },
      card("Blank plant", "Start from empty forms", opening("blank"), { autofocus: true }),
      card("A file from elsewhere", "A copy opens here", receive)),
    files.length > 0 && [element("h3", {}, `In ${setting.folder}`), element("ul", { class: "cards" }, files)],
    element("h3", {}, "Examples"),
    element("ul", { class: "cards" }, catalogue.examples.map((one) => card(one.title, one.about, opening("example", one.id)))),
  );
}

async function saveAs(name) {
  const asked = revision;
  try {
    const saved = await post("save", { ...message(), save_as: name });
    closeDialog();
    notify(byId("faults").hidden ? "" : `${name} is saved as it stands. It cannot be checked until its faults are mended.`);
    if (asked === revision && name !== spec.name) {
      forgetUnsent();
      return begin(saved);
    }
    // Whatever was typed meanwhile stays, as changes to the file that was just written.
    if (name === spec.name) spec.base = saved.base;
    if (asked !== revision) return;
    forgetUnsent();
    spec.edited = false;
    keepInBrowser({ sent: true });
    showFile("saved");
  } catch (error) {
    if (error.disconnected) return notify(error.message);
    chooseName(name, error.message, error.status === 409 && name === spec.name && spec.base !== null);
  }
}

export function chooseName(name = spec.name, problem = "", changedOnDisk = false) {
  const box = element("input", { id: "save-name", value: name, autofocus: true, autocomplete: "off" });
  const submit = (event) => {
    event.preventDefault();
    const typed = box.value.trim();
    saveAs(typed === spec.name || /\.(toml|ya?ml|json)$/i.test(typed) ? typed : `${typed}.toml`);
  };
  const reload = button("Discard my changes and open that file", () => open(() => post("open", { source: "saved", name })));
  showDialog(
    "Save the spec",
    problem && element("p", { class: "fault fail", role: "alert" }, problem),
    element("form", { onsubmit: submit },
      element("div", { class: "field" }, element("label", { for: "save-name" }, "File name"), box, element("small", {}, `In ${setting.folder}`)),
      element("p", { class: "adders" }, element("button", { class: "primary" }, "Save"), changedOnDisk && reload)),
  );
  box.select();
}

/** A spec that has no file yet is asked for its name. */
export const save = () => (spec.base === null ? chooseName() : saveAs(spec.name));
