// Building elements. Text always goes in as text; only the server's escaped views are ever parsed as HTML.

export const byId = (id) => document.getElementById(id);

/** An element. Names that start with "on" are listeners; attributes and children that are null or false are left out. */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) made.setAttribute(name, value === true ? "" : value);
  }
  return fill(made, ...children);
}

/** Replaces an element's children. */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false && child !== ""));
  return parent;
}

export const button = (label, onclick, attributes = {}) =>
  element("button", { type: "button", onclick, ...attributes }, label);

/** Words that only a screen reader says, to tell one "Remove" from the next. */
export const unseen = (text) => element("span", { class: "unseen" }, text);

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A word of the spec as people write it. */
export const inWords = (word) => capital(String(word).replaceAll("_", " "));

/** Shows a view from the server, with whatever the reader had opened or closed left so, and the focus too. */
export function showView(panel, html) {
  const keyed = () => [...panel.querySelectorAll("details[data-key]")];
  const wasOpen = new Map(keyed().map((details) => [details.dataset.key, details.open]));
  const focused = keyed().find((details) => details.contains(document.activeElement))?.dataset.key;
  panel.innerHTML = html;
  for (const details of keyed()) {
    details.open = wasOpen.get(details.dataset.key) ?? details.open;
    if (details.dataset.key === focused) details.querySelector("summary").focus({ preventScroll: true });
  }
}

/** Opens the page's one dialog. */
export function showDialog(title, ...content) {
  const dialog = byId("dialog");
  const head = element("header", {}, element("h2", { id: "dialog-title" }, title), button("Close", closeDialog));
  fill(dialog, head, content);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector("[autofocus]")?.focus();
}

export const closeDialog = () => byId("dialog").close();

/** A message under the top bar, with any buttons that act on it. No text clears it. */
export function notify(text, ...buttons) {
  const dismiss = button("Dismiss", () => notify(""));
  fill(byId("notice"), text && [element("p", {}, text), buttons, dismiss]);
}

/** Hands the browser a file to save. */
export function download(name, content) {
  const address = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** Asks for a file of this computer, and gives it to `use`. */
export function pickFile(extensions, use) {
  const input = element("input", { type: "file", accept: extensions.join(","), onchange: () => use(input.files[0]) });
  input.click();
}
