// Typing is kept three times: by the server, as a draft beside the spec; in this tab, for a reload; and in the browser
// until the server has it, in case that has stopped.

import { message, setting } from "./spec.js";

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

export function keepInBrowser({ sent }) {
  const spec = message();
  attempt(() => sessionStorage.setItem(ofTab(), JSON.stringify(spec)));
  if (!spec.edited) return;
  attempt(() => (sent ? localStorage.removeItem(unsent()) : localStorage.setItem(unsent(), JSON.stringify(spec))));
}

export const forgetUnsent = () => attempt(() => localStorage.removeItem(unsent()));

/** The spec that this tab had before it was reloaded, if any. */
export const keptByTab = () => attempt(() => JSON.parse(sessionStorage.getItem(ofTab())));

/** Typing in this folder that never reached the server, if any. */
export const keptUnsent = () => attempt(() => JSON.parse(localStorage.getItem(unsent())));
