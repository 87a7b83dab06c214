// The list of earlier runs.

import { call, get } from "./api.js";
import { button, byId, element, reporting } from "./dom.js";

const PAGE_SIZE = 30;
const STATES = { queued: "Waiting", running: "Running", done: "Done", failed: "Failed", cancelled: "Cancelled" };

const list = byId("runs");

export const titleOf = (job) => job.title || "Untitled study";

export async function showRuns() {
  list.replaceChildren(...(await rowsFrom(0)));
  byId("no-runs").hidden = list.children.length > 0;
}

async function rowsFrom(offset) {
  const { jobs } = await get(`jobs?limit=${PAGE_SIZE + 1}&offset=${offset}`);
  byId("older-runs").hidden = jobs.length <= PAGE_SIZE;
  return jobs.slice(0, PAGE_SIZE).map(row);
}

function row(job) {
  const when = new Date(job.created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const about = element(
    "div",
    {},
    element("a", { href: `#run/${job.id}` }, titleOf(job)),
    job.summary && element("div", {}, job.summary),
    element("small", {}, job.command === "report" ? when : `${when}, ${job.command} through the API`),
  );
  const remove = button("Delete", () => deleteRun(job, item), "quiet");
  remove.ariaLabel = `Delete ${titleOf(job)}, ${when}`;
  const item = element("li", {}, about, element("span", { className: `state ${job.state}` }, STATES[job.state]), remove);
  return item;
}

async function deleteRun(job, item) {
  if (!confirm(`Delete this run of “${titleOf(job)}” and its result?`)) return;
  await call("DELETE", `jobs/${job.id}`);
  (item.nextElementSibling ?? item.previousElementSibling)?.querySelector("a").focus();
  item.remove();
  if (!list.children.length) await showRuns();
}

byId("older-runs").onclick = reporting(async () => list.append(...(await rowsFrom(list.children.length))));
