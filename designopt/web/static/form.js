// The form: the spec's tables, drawn from their description by forms.py. Common fields come first.

import { button, byId, capital, element, fill, inWords, unseen } from "./dom.js";
import { FIELDS, idOf, labelled, other, pasteButton, select, uploadButton } from "./fields.js";
import { edit, isTable, listed, setting, spec, valueAt } from "./spec.js";

const opened = new Map(); // whether each fold is open, where the user has said
const setAside = new Map(); // values that a choice made needless, in case it is changed back
let focusNext = null; // the id of a table that was just added

/** Draws the whole form again, with the focus where it was. */
export function drawForm() {
  const form = byId("form");
  if (!setting.plant || !spec.data) return;
  const focused = form.contains(document.activeElement) ? document.activeElement : null;
  const around = focused?.closest("details")?.id;
  fill(form, contents(setting.plant, []));
  const added = focusNext && byId(focusNext)?.querySelector("input, select, textarea");
  const target = added || (focused && (byId(focused.id) ?? byId(around)?.querySelector("summary") ?? form.querySelector("input")));
  target?.focus({ preventScroll: !added });
  focusNext = null;
}

export function forgetFormState() {
  opened.clear();
  setAside.clear();
}

const isNested = (field) => ["table", "tables", "variants", "inputs"].includes(field.kind);

/** Whether a field goes with the table's other values, as a diameter does with a round tank. */
function applies(field, table) {
  return Object.entries(field.when ?? {}).every(([key, wanted]) => {
    // Where several may be ticked, none means any.
    return listed(table[key]).includes(wanted) || (table[key] === undefined && field.kind === "range");
  });
}

/** A table's fields: those that are common or given, and the rest in a fold. */
function contents(description, path) {
  const table = valueAt(path) ?? {};
  const fields = description.fields.filter((field) => field.kind !== "inputs" || setting.inputs.length || table[field.key]);
  const inFile = (field) => field.kind === "series" && table.data !== undefined;
  const isShown = (field) => table[field.key] != null || (field.common && applies(field, table) && !inFile(field));
  const known = new Set([...description.fields.map((field) => field.key), ...(description.constants ?? [])]);
  const strangers = Object.keys(table).filter((key) => !known.has(key));
  const rest = fields.filter((field) => !isShown(field)).toSorted((one, other) => one.common - other.common);
  const unknown = strangers.map((key) => other({ label: key }, [...path, key]));
  return [laidOut(fields.filter(isShown), description, path, unknown), rest.length > 0 && more(rest, description, path)];
}

function laidOut(fields, description, path, unknown = []) {
  const draw = (field) => drawn(field, [...path, field.key], description);
  const values = [...fields.filter((field) => !isNested(field)).map(draw), ...unknown];
  const tables = fields.filter(isNested).map(draw);
  return [values.length > 0 && element("div", { class: "fields" }, values), tables.length > 0 && element("div", { class: "tables" }, tables)];
}

function more(fields, description, path) {
  const names = fields.slice(0, 3).map((field) => field.label).join(", ");
  const title = ["More", element("small", {}, fields.length > 3 ? `${names}…` : names)];
  return fold(`${idOf(path)}:more`, title, false, () => laidOut(fields, description, path), { class: "more" });
}

/** A part that opens and closes. Its content is drawn when it is first open. */
function fold(id, title, openAtFirst, content, attributes = {}) {
  const details = element("details", { id, open: opened.get(id) ?? openAtFirst, ...attributes });
  const body = element("div", { class: "body" });
  details.append(element("summary", { id: `${id}:summary` }, title), body);
  details.reveal = () => {
    details.open = true;
    if (!body.hasChildNodes()) fill(body, content());
  };
  details.addEventListener("toggle", () => {
    opened.set(id, details.open);
    if (details.open) details.reveal();
  });
  if (details.open) details.reveal();
  return details;
}

function drawn(field, path, description) {
  const value = valueAt(path);
  if (field.plain && value !== undefined && !isTable(value)) return FIELDS[field.plain.kind]({ ...field, ...field.plain }, path);
  if (!fits(field, value)) return other(field, path);
  if (field.kind === "tables") return tables(field, path);
  if (isNested(field) && value === undefined) {
    const plain = field.plain && FIELDS[field.plain.kind]({ ...field, ...field.plain }, path);
    return plain ? element("div", { class: "either" }, plain, addButton(`${field.label} in detail`, field, path, {})) : addButton(field.label, field, path, {});
  }
  if (field.kind === "table") return group(field.label, path, () => contents(field, path), [removeButton(field.label, path)]);
  if (field.kind === "inputs") {
    const asked = { fields: setting.inputs.map((input) => ({ ...input, common: true })) };
    return group(field.label, path, () => contents(asked, path), [removeButton(field.label, path)]);
  }
  if (field.kind === "variants") return group(field.label, path, () => variant(field, path), [removeButton(field.label, path)]);
  if (field.kind === "choice") return FIELDS.choice(field, path, (chosen) => choose(description, path, chosen));
  return FIELDS[field.kind](field, path);
}

/** Whether a value has a shape that its field can show, and so would not lose. */
function fits(field, value) {
  if (value === undefined || ["series", "range", "other"].includes(field.kind)) return true;
  if (field.kind === "pairs") return Object.values(value).every((one) => typeof one !== "object");
  if (field.kind === "tables") return listed(value).every(isTable);
  if (isNested(field)) return isTable(value);
  const several = ["list", "choices", "files", "packs"].includes(field.kind);
  return (several ? listed(value) : [value]).every((one) => typeof one !== "object");
}

/** Makes a choice. The values that go only with the old one are set aside, and those of the new one come back. */
function choose(description, path, chosen) {
  const [tablePath, key] = [path.slice(0, -1), path.at(-1)];
  const table = { ...valueAt(tablePath), [key]: chosen };
  const edits = [[path, chosen]];
  for (const field of description.fields.filter((one) => one.when?.[key] && one.kind === "text")) {
    const place = [...tablePath, field.key];
    if (!applies(field, table) && table[field.key] !== undefined) {
      setAside.set(idOf(place), table[field.key]);
      edits.push([place, undefined]);
    } else if (applies(field, table) && table[field.key] === undefined) {
      edits.push([place, setAside.get(idOf(place))]);
      setAside.delete(idOf(place));
    }
  }
  edit(...edits);
}

function variant(field, path) {
  const table = valueAt(path);
  const name = table[field.by];
  const description = Object.hasOwn(field.variants, name) ? field.variants[name] : null;

  function change(chosen) {
    if (description) setAside.set(idOf([...path, name]), table);
    const fresh = { ...(description ? {} : table), [field.by]: chosen };
    edit([path, setAside.get(idOf([...path, chosen])) ?? fresh]);
  }

  const options = Object.keys(field.variants).map((one) => [one, inWords(one)]);
  const about = description?.help && element("small", {}, description.help);
  const picker = labelled({ label: inWords(field.by), required: true }, [...path, field.by], select(options, name, "Choose…", change), { wide: true, after: about });
  return [element("div", { class: "fields" }, picker), description && contents(description, path)];
}

function tables(field, path) {
  const value = valueAt(path);
  if (field.file && isTable(value) && "data" in value) {
    return group(field.label, path, () => contents(field.file, path), [removeButton(field.label, path)]);
  }
  const items = listed(value);
  const noun = field.item ?? field.label.toLowerCase().replace(/s$/, "");
  const reorder = (changed) => {
    setAside.clear(); // they are kept by position
    edit([path, changed.length ? changed : undefined]);
  };
  const groups = items.map((item, index) => {
    const place = [...path, index];
    const title = typeof item.name === "string" ? item.name : `${capital(noun)} ${index + 1}`;
    const moveUp = () => reorder(items.with(index - 1, item).with(index, items[index - 1]));
    const tools = [
      index > 0 && button(["Move up", unseen(` ${title}`)], moveUp, { class: "quiet" }),
      removeButton(title, place, () => reorder(items.toSpliced(index, 1))),
    ];
    const heading = [element("small", {}, capital(noun)), element("span", { "data-name": idOf([...place, "name"]) }, typeof item.name === "string" ? item.name : String(index + 1))];
    return group(heading, place, () => contents(field.of, place), tools, index === 0 || items.length <= 2);
  });
  const named = field.of.fields.some((one) => one.key === "name" && one.required);
  let number = items.length + 1;
  while (items.some((item) => item.name === `${capital(noun)} ${number}`)) number += 1;
  const fresh = named ? { name: `${capital(noun)} ${number}` } : {};
  const fromFile = (name) => edit([path, { data: name }]);
  const adders = [
    addButton(capital(noun), field, path, [...items, fresh], [...path, items.length]),
    field.file && items.length === 0 && [uploadButton(`Upload ${field.key}`, path, fromFile), pasteButton(`Paste ${field.key}`, path, fromFile)],
  ];
  return element("div", { class: items.length || field.file ? "list" : "list empty", "data-path": idOf(path) }, groups, element("div", { class: "adders" }, adders));
}

function group(title, path, content, tools, openAtFirst = true) {
  const details = fold(idOf(path), title, openAtFirst, content);
  return element("section", { class: "group", "data-path": idOf(path) }, details, element("div", { class: "tools" }, tools));
}

function addButton(label, field, path, value, added = path) {
  function add() {
    focusNext = idOf(added);
    opened.set(focusNext, true);
    edit([path, value]);
  }
  return button([unseen("Add "), label], add, { class: "add", id: `${idOf(path)}:add`, title: field.help });
}

function removeButton(title, path, remove = () => edit([path, undefined])) {
  return button(["Remove", unseen(` ${title}`)], remove, { class: "quiet" });
}

// A group's heading follows its name as that is typed.
byId("form").addEventListener("input", ({ target }) => {
  const heading = byId("form").querySelector(`[data-name="${CSS.escape(target.id)}"]`);
  if (heading) heading.textContent = target.value;
});
