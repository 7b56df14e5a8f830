// Requests to the page's own server. They go beside this script's folder, whose address has the token.

const LARGEST_UPLOAD = 25e6; // as in guard.py; a browser reports a refused upload only as a broken connection

/** A request that the server refused. `status` is 0 if it could not be reached. */
export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  /** Whether the server has stopped, or has started again under another token. */
  get disconnected() {
    return this.status === 0 || this.status === 403;
  }
}

const STOPPED = "The server has stopped. Start designopt serve again and open its new address: your typing is kept.";

async function request(route, body, signal) {
  let response;
  try {
    response = await fetch(new URL(`../${route}`, import.meta.url), { method: "POST", body, signal });
  } catch (error) {
    throw signal?.aborted ? error : new Refusal(STOPPED, 0);
  }
  if (!response.ok) throw new Refusal(response.status === 403 ? STOPPED : await response.text(), response.status);
  return response;
}

export const post = async (route, message = {}) => (await request(route, JSON.stringify(message))).json();

let queue = Promise.resolve();

/** Runs `task` once those before it have ended. Checks write drafts and saving deletes them, so their order matters. */
export function inTurn(task) {
  const done = queue.then(task);
  queue = done.catch(() => {});
  return done;
}

export async function postFile(route, name, content) {
  if (content.size > LARGEST_UPLOAD) throw new Refusal(`${name} is over the limit of ${LARGEST_UPLOAD / 1e6} MB.`, 413);
  return (await request(`${route}?name=${encodeURIComponent(name)}`, content)).json();
}

/** Runs a long job, and gives its outcome. Aborting `signal` stops it on the server too. */
export async function postJob(route, job, signal, onProgress = () => {}) {
  const response = await request(route, JSON.stringify(job), signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  let outcome = { error: STOPPED };
  const read = () => reader.read().catch((error) => Promise.reject(signal.aborted ? error : new Refusal(STOPPED, 0)));
  for (let chunk = await read(); !chunk.done; chunk = await read()) {
    const lines = (pending + chunk.value).split("\n");
    pending = lines.pop();
    for (const event of lines.map((line) => JSON.parse(line))) {
      if ("task" in event) onProgress(event);
      else outcome = event;
    }
  }
  if ("error" in outcome) throw new Refusal(outcome.error, 422);
  return outcome;
}
