// The spec that is being edited, and every change to it.
//
// The form changes `data` and leaves `text` as it was. The server applies the whole difference to that text each time,
// so a key that is emptied and typed again keeps its place and its comment.

const MOST_UNDONE = 50;

export const spec = {
  name: "",
  base: null, // the digest of the file that it was opened from
  text: "",
  data: null, // null until the server has read the text, and while its syntax is broken
  formEdited: false, // `data` is ahead of `text`
  edited: false,
};

/** What the server says of its folder, and what the form is made from. */
export const setting = { folder: "", reports: [], uploads: [], plant: null, packs: [], inputs: [] };

/** Counts changes. An answer is shown only if this is as it was when the question was asked. */
export let revision = 0;

/** Sends "change". Its `detail.redraw` is set if the form's own shape may have changed. */
export const changes = new EventTarget();

const history = [];
let typingIn = null; // all that is typed in one place is undone together

function changed(redraw) {
  revision += 1;
  changes.dispatchEvent(new CustomEvent("change", { detail: { redraw } }));
}

/** A file that the spec names has changed, so all that was worked out from it is out of date. */
export const filesChanged = () => changed(false);

/** The spec as requests carry it. */
export function message() {
  const { name, base, text, edited } = spec;
  return { name, base, text, edited, data: spec.formEdited ? spec.data : null };
}

/** Starts on another spec. */
export function begin({ name, base, text, data = null, edited = false }) {
  Object.assign(spec, { name, base, text, data, formEdited: data !== null, edited });
  history.length = 0;
  typingIn = null;
  changed(true);
}

export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** As in a spec, one item stands for a list of one. */
export const listed = (value) => (value == null ? [] : Array.isArray(value) ? value : [value]);

function child(node, step) {
  if (typeof step === "number") return listed(node)[step];
  return isTable(node) && Object.hasOwn(node, step) ? (node[step] ?? undefined) : undefined;
}

export const valueAt = (path) => path.reduce(child, spec.data);

function withValue(node, [step, ...rest], value) {
  if (step === undefined) return value;
  const inner = withValue(child(node, step), rest, value);
  if (typeof step === "number") return Array.isArray(node) ? node.with(step, inner) : inner;
  const table = { ...(isTable(node) ? node : {}), [step]: inner };
  if (inner === undefined) delete table[step];
  return table;
}

function write(edits) {
  for (const [path, value] of edits) spec.data = withValue(spec.data, path, value);
  spec.formEdited = spec.edited = true;
}

/** Takes what is typed in a field. `undefined` removes the key. */
export function type(path, value) {
  remember(JSON.stringify(path));
  write([[path, value]]);
  changed(false);
}

/** Makes edits, each [path, value], as one step that can be undone. */
export function edit(...edits) {
  remember();
  write(edits);
  changed(true);
}

/** Takes a whole new text. */
export function setText(text, { typed = false } = {}) {
  remember(typed ? "text" : null);
  Object.assign(spec, { text, data: null, formEdited: false, edited: true });
  changed(true);
}

function remember(place = null) {
  if (place !== null && place === typingIn) return;
  typingIn = place;
  history.push({ text: spec.text, data: spec.data, formEdited: spec.formEdited });
  if (history.length > MOST_UNDONE) history.shift();
}

export const canUndo = () => history.length > 0;

export function undo() {
  typingIn = null;
  Object.assign(spec, history.pop(), { edited: true });
  changed(true);
}
