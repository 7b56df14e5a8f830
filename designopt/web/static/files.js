// Opening and saving specs.

import { inTurn, post, postFile } from "./api.js";
import { answers, showFile } from "./checking.js";
import { button, byId, closeDialog, element, fill, notify, pickFile, showDialog } from "./dom.js";
import { forgetFormState } from "./form.js";
import { forgetUnsent, keepInBrowser, keptUnsent } from "./keeping.js";
import { begin, message, revision, setting, spec } from "./spec.js";
import { selectTab } from "./tabs.js";

/** Starts on a spec. One that is `restored` holds typing that was never saved. */
export function start(opened) {
  closeDialog();
  forgetFormState();
  fill(byId("checks"));
  fill(byId("hint"));
  selectTab(byId("form-tab"));
  selectTab(byId("checks-tab"));
  byId("form").scrollTop = 0;
  begin({ edited: Boolean(opened.restored), ...opened });
  showFile("");
  const discard = button("Discard them", () => openAsSaved(opened.name));
  const since = opened.outdated ? " The file has changed on disk since, and those changes are not shown." : "";
  notify(opened.restored ? `The changes to ${opened.name} that you had not saved are back.${since}` : "", discard);
}

const open = (request) =>
  inTurn(async () => {
    try {
      const opened = await request();
      start((opened.base !== null && keptUnsent(opened.name)) || opened);
    } catch (error) {
      closeDialog();
      notify(error.message);
    }
  });

/** Opens a file without the changes that were not saved. */
function openAsSaved(name) {
  open(async () => {
    const opened = await post("open", { source: "saved", name });
    forgetUnsent(name);
    return opened;
  });
}

// Another program has changed the file. With nothing typed here, the verdict must be of the file as it now is.
answers.addEventListener("outdated", () => {
  if (spec.edited) return;
  const asked = revision;
  inTurn(async () => {
    const opened = await post("open", { source: "file", name: spec.name }).catch((error) => notify(error.message));
    if (!opened || asked !== revision) return;
    begin({ edited: opened.restored, ...opened });
    notify(`${opened.name} was changed on disk, and has been read again.`);
  });
});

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

const saveAs = (name) => inTurn(() => write(name));

async function write(name) {
  const asked = revision;
  try {
    const saved = await post("save", { ...message(), save_as: name });
    closeDialog();
    notify(byId("faults").hidden ? "" : `${name} is saved as it stands. It cannot be checked until its faults are mended.`);
    forgetUnsent(spec.name);
    if (asked === revision && name !== spec.name) return begin(saved);
    // Whatever was typed meanwhile stays, as changes to the file that was just written.
    if (name === spec.name) spec.base = saved.base;
    if (asked !== revision) return keepInBrowser({ sent: false });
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
  const reload = button("Discard my changes and open that file", () => openAsSaved(name));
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
