// The fields that hold a value, by their kind in forms.py. Each takes its description and its path in the spec.

import { postFile } from "./api.js";
import { button, closeDialog, element, inWords, notify, pickFile, showDialog, unseen } from "./dom.js";
import { edit, isTable, listed, setting, type, valueAt } from "./spec.js";

export const idOf = (path) => `key:${path.map((step) => encodeURIComponent(step)).join("/")}`;

/** A control under its label. Faults are put in the element that has `data-path`. */
export function labelled(field, path, control, { wide = false, after = null } = {}) {
  control.id = idOf(path);
  if (field.help) control.title = field.help;
  if (field.required) control.setAttribute("aria-required", "true");
  const label = element("label", { for: control.id }, field.label);
  return element("div", { class: wide ? "field wide" : "field", "data-path": idOf(path) }, label, control, after);
}

function textBox(value, placeholder, onTyped, tag = "input") {
  const box = element(tag, { placeholder, autocomplete: "off", spellcheck: "false" });
  box.value = value ?? "";
  box.addEventListener("input", () => onTyped(box.value));
  return box;
}

/** A number only if it would be written back just as it was typed. The server reads all else, or says why it cannot. */
function read(typed, numeric) {
  const text = typed.trim();
  if (text === "") return undefined;
  return numeric && Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** Values that are typed or pasted in a row or a column. A comma with no space after it may be a decimal mark. */
function readMany(typed, numeric) {
  if (/\t/.test(typed) && /\n/.test(typed.trim())) return [typed]; // a block is no row: the server refuses it
  const separator = [/[\t\n]/, /;/, /,\s+/].find((mark) => mark.test(typed.trim()));
  const text = typed.replace(/[\n ]+$/, "").replace(/[,;]$/, "");
  if (text.trim() === "") return undefined;
  const cells = separator ? text.split(separator) : /^[\d\s.,+-]+$/.test(text) ? text.trim().split(/\s+/) : [text];
  // An empty cell stays, or every later value would slip to another sample.
  return cells.map((cell) => read(cell, numeric) ?? "n/a");
}

const inRow = (values) => listed(values).map((value) => value ?? "n/a").join("; ");

function hint(field) {
  if (field.default != null) return `${field.default} by default`;
  const example = (valueAt(["units"]) === "US" && field.us_example) || field.example;
  return example && `e.g. ${example}`;
}

function text(field, path, set = (value) => type(path, value), value = valueAt(path)) {
  return labelled(field, path, textBox(value, hint(field), (typed) => set(read(typed, field.numeric))));
}

/** A list to choose from. A value that is not on it is shown as it is written. */
export function select(options, value, blank, onChosen) {
  const known = value === undefined || options.some(([option]) => option === value);
  const all = [[undefined, blank], ...options, ...(known ? [] : [[value, String(value)]])];
  const list = element("select", { onchange: () => onChosen(all[list.selectedIndex][0]) });
  list.append(...all.map(([option, label]) => new Option(label, option ?? "", false, option === value)));
  return list;
}

function choice(field, path, choose = (value) => edit([path, value])) {
  let choices = field.choices;
  for (const [key, table] of Object.entries(field.choices_by ?? {})) {
    choices = table[valueAt([...path.slice(0, -1), key])] ?? [];
  }
  const blank = field.default != null ? `Default: ${inWords(field.default)}` : field.required ? "Choose…" : "–";
  return labelled(field, path, select(choices.map((one) => [one, inWords(one)]), valueAt(path), blank, choose));
}

// Not a checkbox: "not given" differs from "no".
function flag(field, path) {
  const blank = field.default == null ? "–" : `Default: ${field.default ? "Yes" : "No"}`;
  const options = [[true, "Yes"], [false, "No"]];
  return labelled(field, path, select(options, valueAt(path), blank, (value) => edit([path, value])));
}

function choices(field, path) {
  const chosen = listed(valueAt(path));
  const boxes = [...new Set([...field.choices, ...chosen])].map((one) => {
    const others = chosen.filter((other) => other !== one);
    const toggle = (event) => edit([path, event.target.checked ? [...others, one] : others.length ? others : undefined]);
    const box = element("input", { type: "checkbox", id: idOf([...path, one]), checked: chosen.includes(one), onchange: toggle });
    return element("label", { class: "tick" }, box, inWords(one));
  });
  return cluster(field, path, boxes);
}

function list(field, path) {
  const set = (values) => type(path, values?.length === 1 && field.alone ? values[0] : values);
  const box = textBox(inRow(valueAt(path)), hint(field), (typed) => set(readMany(typed, field.numeric)));
  return labelled(field, path, box, { wide: listed(valueAt(path)).length > 1 });
}

/** Such as "site = Alder; meter = 2". What is not of that form is sent as it is, for the server to refuse. */
function pairs(field, path) {
  const written = valueAt(path);
  const shown = isTable(written) ? Object.entries(written).map(([name, value]) => `${name} = ${value}`).join("; ") : written;
  function set(typed) {
    const entries = typed.split(";").filter((part) => part.trim()).map((part) => part.split("=").map((side) => side.trim()));
    const whole = entries.every((entry) => entry.length === 2) && new Set(entries.map(([name]) => name)).size === entries.length;
    type(path, whole && entries.length ? Object.fromEntries(entries) : read(typed));
  }
  return labelled(field, path, textBox(shown, "name = value", set));
}

/** Several controls under one name. */
function cluster(field, path, ...controls) {
  const attributes = { class: "field wide cluster", "data-path": idOf(path), title: field.help || null };
  return element("fieldset", attributes, element("legend", {}, field.label), element("div", {}, controls));
}

function series(field, path) {
  const written = valueAt(path);
  const { unit, values } = isTable(written) ? written : { values: written };
  const shown = field.grid ? listed(values).map(inRow).join("\n") : inRow(values);
  const placeholder = field.grid ? "Paste a block of cells: a row for each depth" : "Paste cells, or type 0; 10; 20";
  const valuesBox = textBox(shown, placeholder, update, "textarea");
  const unitBox = textBox(unit, field.unit && `e.g. ${field.unit}`, update);
  valuesBox.rows = field.grid ? 5 : 1;

  function update() {
    const rows = valuesBox.value.split("\n").filter((row) => row.trim());
    const values = field.grid && rows.length ? rows.map((row) => readMany(row, true)) : readMany(valuesBox.value, true);
    const unit = read(unitBox.value);
    type(path, values || unit ? { ...(unit && { unit }), values: values ?? [] } : undefined);
  }

  const parts = [
    labelled({ ...field, label: `${field.label} values` }, [...path, "values"], valuesBox),
    labelled({ label: `${field.label} unit` }, [...path, "unit"], unitBox),
  ];
  return element("div", { class: "field wide series", "data-path": idOf(path) }, parts);
}

function range(field, path) {
  function asTable() {
    const written = valueAt(path);
    if (written === undefined || isTable(written)) return { ...written };
    return Array.isArray(written) ? { values: written } : { min: written, max: written };
  }

  function set(key, value) {
    const table = { ...asTable(), [key]: value };
    if (value === undefined) delete table[key];
    type(path, Object.keys(table).length ? table : undefined);
  }

  const parts = field.fields.map((part) => {
    const several = part.kind === "list";
    const value = asTable()[part.key];
    const onTyped = (typed) => set(part.key, (several ? readMany : read)(typed, part.numeric));
    const label = several ? "Or only" : part.label;
    return labelled({ ...part, label }, [...path, part.key], textBox(several ? inRow(value) : value, null, onTyped));
  });
  return cluster(field, path, parts);
}

/** Copies a file, or pasted cells, into the spec's folder, and gives `use` the name that it has there. */
async function store(name, content, use) {
  try {
    use((await postFile("upload", name, content)).name);
  } catch (error) {
    notify(error.message);
  }
}

export function uploadButton(label, path, use, extensions = setting.uploads) {
  const upload = () => pickFile(extensions, (file) => store(file.name, file, use));
  return button(label, upload, { id: `${idOf(path)}:upload` });
}

export function pasteButton(label, path, use) {
  function paste() {
    const cells = element("textarea", { id: "cells", rows: 12, wrap: "off", autofocus: true });
    const accept = () => {
      closeDialog();
      if (cells.value.trim()) store(`${path.findLast((step) => step !== "data")}.csv`, new Blob([cells.value]), use);
    };
    showDialog(
      "Paste a table",
      element("p", {}, "Copy the cells with their headings and units, such as “time (min)”. They are kept as a file beside the spec."),
      element("div", { class: "field" }, element("label", { for: "cells" }, "Cells"), cells),
      element("p", {}, button("Use this table", accept, { class: "primary" })),
    );
  }
  return button(label, paste, { id: `${idOf(path)}:paste` });
}

function file(field, path) {
  const use = (name) => edit([path, field.kind === "files" ? [...listed(valueAt(path)), name] : name]);
  const made = field.kind === "files" ? list(field, path) : text(field, path);
  made.classList.add("wide", "file");
  made.append(uploadButton("Upload", path, use), field.key === "data" ? pasteButton("Paste", path, use) : "");
  return made;
}

const WATERS = { sewage: "Wastewater", drinking: "Drinking water", "": "Either" };

function packs(field, path) {
  const chosen = listed(valueAt(path));
  const add = (name) => edit([path, [...chosen, name]]);
  const offered = setting.packs.filter((pack) => !chosen.includes(pack.id));
  const groups = Object.entries(WATERS).map(([water, label]) => {
    const options = offered.filter((pack) => pack.water === water).map((pack) => new Option(titleOf(pack), pack.id));
    return options.length > 0 && element("optgroup", { label }, options);
  });
  const picker = element("select", {}, new Option("Add a standard…", ""), groups);
  // An arrow key changes a closed list at once, so from the keyboard a choice waits for Enter.
  let browsing = false;
  picker.addEventListener("pointerdown", () => (browsing = false));
  picker.addEventListener("keydown", (event) => {
    browsing = event.key !== "Enter";
    if (event.key === "Enter" && picker.value) {
      event.preventDefault();
      add(picker.value);
    }
  });
  picker.addEventListener("keyup", () => (browsing = false));
  picker.addEventListener("change", () => !browsing && picker.value && add(picker.value));
  picker.addEventListener("blur", () => (picker.value = ""));

  const items = chosen.map((name, index) => {
    const pack = setting.packs.find((one) => one.id === name);
    const remove = button(["Remove", unseen(` ${name}`)], () => edit([path, chosen.toSpliced(index, 1)]), { class: "quiet" });
    const title = element("span", {}, pack ? pack.title : String(name), pack && element("small", {}, name));
    return element("li", { "data-path": idOf([...path, index]) }, title, remove);
  });
  const own = uploadButton("Your own", path, add, [".toml", ".yaml", ".yml", ".json"]);
  const made = labelled(field, path, picker, { wide: true, after: [own, element("ul", { class: "packs" }, items)] });
  made.classList.add("file");
  return made;
}

const titleOf = (pack) => (pack.place ? `${pack.title} (${pack.place})` : pack.title);

/** A value that no field can hold, or a key that the spec does not know. */
export function other(field, path) {
  const value = valueAt(path);
  const box = element("input", { readonly: true, placeholder: "Give this in the Text tab", value: JSON.stringify(value) });
  const made = labelled(field, path, box, { wide: true, after: button("Remove", () => edit([path, undefined])) });
  made.classList.add("file");
  return made;
}

export const FIELDS = { text, choice, flag, choices, list, pairs, series, range, file, files: file, packs, other };
