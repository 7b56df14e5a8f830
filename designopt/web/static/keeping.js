// Typing is kept three times: by the server, as a draft beside the spec; in this tab, for a reload; and in the browser
// until the server has it, in case that has stopped.

import { message, setting, spec } from "./spec.js";

const ofTab = () => `designopt:${location.search}`;
const unsent = () => `designopt:${setting.folder}`;

// Storage may be full or switched off, and the server's draft is still there.
function attempt(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

const allUnsent = () => attempt(() => JSON.parse(localStorage.getItem(unsent())).specs) ?? [];

/** Each spec of the folder has its own copy, the latest first. */
function setUnsent(name, copy) {
  const specs = [...(copy ? [copy] : []), ...allUnsent().filter((one) => one.name !== name)];
  attempt(() => (specs.length ? localStorage.setItem(unsent(), JSON.stringify({ specs })) : localStorage.removeItem(unsent())));
}

export function keepInBrowser({ sent }) {
  attempt(() => sessionStorage.setItem(ofTab(), JSON.stringify(message())));
  if (spec.edited) setUnsent(spec.name, sent ? null : message());
}

export const forgetUnsent = (name) => setUnsent(name, null);

/** The spec that this tab had before it was reloaded, if any. */
export const keptByTab = () => attempt(() => JSON.parse(sessionStorage.getItem(ofTab())));

/** Typing in a spec that never reached the server, if any; with no name, the latest in this folder. */
export function keptUnsent(name) {
  const copy = allUnsent().find((one) => name === undefined || one.name === name);
  return copy && { ...copy, restored: true };
}
