// A study's page. It polls the status, and fetches the rest only when that has changed.

import { setUpActions, showActions } from "./actions.js";
import { call, ifChanged } from "./api.js";
import { showCommand } from "./command.js";
import { byId, element, patch } from "./dom.js";
import { choices, setUpFindings, showFindings } from "./findings.js";
import { tellTimes } from "./format.js";
import { openHistogram, refreshHistogram } from "./histogram.js";
import { poll } from "./polling.js";
import { enter } from "./session.js";

const SILENCE_MS = 30_000;

const path = `studies/${location.pathname.split("/").pop()}`;
/** What the page shows: `{etag, status, lastSeen}`. */
let shown = null;
let choicesChanged = false;

await enter();
const refreshNow = poll(async () => {
  try {
    await refresh();
  } catch (error) {
    if (error.status !== 404) throw error;
    shown = null;
    byId("study").hidden = true;
    byId("missing").hidden = false;
  }
});

setUpFindings({
  ...setUpActions(path, () => shown.status, refreshNow),
  onChoice() {
    choicesChanged = true;
    refreshNow();
  },
  onDesign: (name) => openHistogram(path, name, shown.status.settings.outputs, choices.output),
});

async function refresh() {
  const etag = choicesChanged ? null : shown?.etag;
  choicesChanged = false;
  // Forgotten until the refresh succeeds, so that a failed one is repeated in full.
  if (shown) shown.etag = null;
  const changed = await ifChanged(path, { designs: false }, etag);
  if (changed) await show(changed.document);
  shown.etag = changed ? changed.etag : etag;
  showDesertion(shown);
  tellTimes(byId("study"));
}

/** A forecast means nothing once the workers have gone, and no other figure shows that they have. */
function showDesertion({ status: { state, pending_reps: pending, settings }, lastSeen }) {
  const allowed = SILENCE_MS + (pending ? 1000 * settings.lease_seconds : 0);
  const isSilent = lastSeen && Date.now() - Date.parse(lastSeen) >= allowed;
  byId("deserted").hidden = state !== "running" || !isSilent;
  if (lastSeen) byId("deserted").querySelector("time").dateTime = lastSeen;
}

async function show(status) {
  const view = await call(`${path}/view`, { query: choices });
  shown = { status, lastSeen: view.last_seen };
  document.title = `${status.name} · nextrep`;
  patch(byId("name"), [new Text(status.name)]);
  patch(byId("state"), [element("span", { class: `badge ${view.badge.tone}` }, view.badge.text)]);
  showActions(status);
  showCommand(status, view.params, view.last_seen !== null);
  byId("missing").hidden = true;
  byId("study").hidden = false;
  await showFindings(view);
  byId("study").dataset.drawn = "";
  await refreshHistogram();
}
