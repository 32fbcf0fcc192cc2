// The body of a study's page, which the server lays out just as it does the report.

import { byId, parsed, patch } from "./dom.js";
import { tellTimes } from "./format.js";
import { draw, redraw } from "./plot.js";

/** What the reader has picked: the charts' choices, and the table's search and page. */
export const choices = {};

const findings = byId("findings");
/** The JSON of what each plot shows, since drawing is slow and most often needless. */
const drawn = new WeakMap();
let showDesign;

export function setUpFindings({ onChoice, onDesign, onRetire, onRestore }) {
  showDesign = onDesign;
  addEventListener("themechange", redraw);
  findings.addEventListener("input", ({ target }) => {
    choices[target.name] = target.value;
    if (target.name === "search") choices.offset = 0;
    onChoice();
  });
  findings.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.design) onDesign(dataset.design);
    if (dataset.retire) onRetire(dataset.retire, dataset.shown);
    if (dataset.restore) onRestore(dataset.restore);
    if (dataset.offset) {
      choices.offset = Math.max(Number(dataset.offset), 0);
      onChoice();
    }
  });
}

export async function showFindings({ html, figures }) {
  patch(findings, tellTimes(parsed(html)).childNodes);
  for (const menu of findings.querySelectorAll("select")) {
    const picked = menu.querySelector("[selected]").value;
    if (menu !== document.activeElement) menu.value = picked;
  }
  await Promise.all(
    [...findings.querySelectorAll("[data-figure]")].map((plot) => {
      return showFigure(plot, figures[plot.dataset.figure]);
    }),
  );
}

async function showFigure(plot, figure) {
  const text = JSON.stringify(figure);
  // A redraw in the middle of a drag would cut the reader's zoom short.
  while (plot._dragging) await new Promise(requestAnimationFrame);
  if (drawn.get(plot) === text) return;
  const isNew = !drawn.has(plot);
  drawn.set(plot, text);
  await draw(plot, figure);
  if (isNew)
    plot.on("plotly_click", ({ points: [{ customdata }] }) => customdata && showDesign(customdata));
}
