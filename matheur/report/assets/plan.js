// The plan of the selected point, with one tab for each chart and table.

class PlanCard {
  /** `standIn` gives the point to offer for one whose plan is left out. */
  constructor(onSelect, standIn) {
    Object.assign(this, { onSelect, standIn, point: undefined, tab: null });
  }

  async select(point) {
    if (point === this.point) return;
    this.point = point;
    const packed = point && content.plans[point.index];
    const stored = packed && (await unpacked(packed));
    const plan = stored?.ends ? mixedPlan(stored, point.share) : stored;
    if (point !== this.point) return; // another was selected meanwhile
    this.showHeading(point);
    const notes = (plan?.notes ?? []).map((note) => element("li", {}, note));
    byId("plan-notes").replaceChildren(...notes);
    const views = plan ? viewsOf(plan) : [];
    const buttons = views.map(([name], k) => {
      const onclick = () => {
        this.tab = name;
        open(k);
      };
      return element("button", { onclick }, name);
    });
    const open = (k) => {
      buttons.forEach((button, place) => button.setAttribute("aria-pressed", place === k));
      this.fill(...(plan.fault ? [element("p", { class: "notice" }, plan.fault)] : []), views[k][1]());
    };
    byId("plan-tabs").replaceChildren(...buttons);
    if (views.length) open(Math.max(0, views.findIndex(([name]) => name === this.tab)));
    else this.fill(this.absence(point));
  }

  showHeading(point) {
    byId("plan-title").textContent = point ? titleOf(point) : "Plan";
    byId("plan-proof").textContent = !point ? "" : point.proven ? "proven Pareto-optimal" : "best known";
    byId("plan-proof").className = `badge ${point?.proven ? "proven" : "unproven"}`;
    byId("plan-values").replaceChildren(...(point?.texts ?? []).map((text, k) => (
      element("div", {}, element("dt", {}, content.objectives[k].name), element("dd", {}, text))
    )));
  }

  fill(...children) {
    for (const old of byId("plan-view").querySelectorAll(".js-plotly-plot")) Plotly.purge(old);
    byId("plan-view").replaceChildren(...children);
  }

  absence(point) {
    if (!point) return element("p", { class: "empty" }, "No point is within the bounds.");
    const note = element("p", { class: "empty" }, "The page does not hold this plan. ");
    const nearest = this.standIn(point);
    if (nearest) note.append(element("button", { onclick: () => this.onSelect(nearest) }, `Show ${titleOf(nearest).toLowerCase()}`));
    return note;
  }
}

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** Pairs of a tab's name and a function that makes its content. */
function viewsOf(plan) {
  const picture = () => element("img", { src: `data:image/png;base64,${plan.picture}`, alt: "The plan" });
  return [
    plan.bars && ["Gantt chart", () => ganttView(plan)],
    plan.loads?.length && ["loads", () => loadsView(plan)],
    plan.panels && ["map", () => routesView(plan)],
    plan.timeline && ["timeline", () => ganttView(plan.timeline)],
    plan.picture && ["picture", picture],
    ...plan.tables.map(([name, rows]) => [name, () => planTable(rows)]),
  ].filter(Boolean);
}
