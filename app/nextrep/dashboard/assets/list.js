// The list of studies. Its search, filter and page are kept in the address.

import { ROOT, call, queryString } from "./api.js";
import { byId, parsed, patch } from "./dom.js";
import { tellTimes } from "./format.js";
import { poll } from "./polling.js";
import { enter } from "./session.js";

const PAGE_SIZE = 20;

const filters = byId("filters");
const address = new URLSearchParams(location.search);
for (const input of filters.elements) input.value = address.get(input.name) ?? "";
let offset = Math.max(Number.parseInt(address.get("offset")) || 0, 0);

await enter();
const refreshNow = poll(refresh);

filters.onsubmit = (event) => event.preventDefault();
filters.oninput = () => turnTo(0);
byId("previous").onclick = () => turnTo(offset - PAGE_SIZE);
byId("next").onclick = () => turnTo(offset + PAGE_SIZE);

function query() {
  return { ...Object.fromEntries(new FormData(filters)), offset };
}

function turnTo(first) {
  offset = Math.max(first, 0);
  history.replaceState(null, "", new URL(`?${queryString(query())}`.replace(/\?$/, ""), ROOT));
  refreshNow();
}

async function refresh() {
  const asked = query();
  const { html, range, count, total } = await call("view", {
    query: { ...asked, limit: PAGE_SIZE },
  });
  if (asked.offset && !count) return turnTo(Math.floor((total - 1) / PAGE_SIZE) * PAGE_SIZE);

  const filtered = Boolean(asked.search || asked.state);
  patch(byId("studies"), tellTimes(parsed(html)).childNodes);
  byId("listing").hidden = !total;
  byId("no-match").hidden = total > 0 || !filtered;
  byId("no-studies").hidden = total > 0 || filtered;
  byId("pager").hidden = total === count;
  byId("range").textContent = range;
  byId("previous").disabled = !asked.offset;
  byId("next").disabled = asked.offset + count >= total;
}
