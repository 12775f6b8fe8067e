// The front, as a scatter plot or in parallel coordinates.
// A view gives `traces(inside, outside, parts)`, `layout()`, `marks(selected)` and `legend()`.

class Front {
  constructor(node, points, onSelect) {
    Object.assign(this, { node, points, inside: points, parts: partsWithin([NaN, NaN]), selected: null });
    const count = content.objectives.length;
    this.choice = { isParallel: count > 3 || count === 1, axes: [0, 1, 2].slice(0, count) };
    if (count > 2) this.addControls();
    this.draw();
    const pointOf = (data) => (data.length ? placeOn(SEGMENTS[data[0]], data[1]) : points[data]);
    node.on("plotly_click", ({ points: [hit] }) => onSelect(pointOf(hit.customdata)));
  }

  show(inside, parts) {
    Object.assign(this, { inside, parts });
    this.draw();
  }

  /** The mark is a shape, since those change without the points being drawn again. */
  select(point) {
    this.selected = point;
    Plotly.relayout(this.node, { shapes: this.view.marks(point) });
  }

  draw() {
    const { isParallel, axes } = this.choice, kept = new Set(this.inside);
    this.view = isParallel ? parallelView(this.points) : scatterView(this.points, axes);
    const outside = this.points.filter((point) => !kept.has(point));
    const layout = { ...this.view.layout(), shapes: this.view.marks(this.selected) };
    chart(this.node, this.view.traces(this.inside, outside, this.parts), { ...layout, uirevision: `${isParallel}${axes}` });
    const faded = outside.length ? [legendEntry("●", FADED, "outside the bounds")] : [];
    byId("front-legend").replaceChildren(...this.view.legend(), ...faded);
  }

  addControls() {
    const menu = (label, names, chosen, choose) => {
      const onchange = (event) => {
        choose(event.target.selectedIndex);
        for (const each of menus) each.hidden = this.choice.isParallel;
        this.draw();
      };
      const options = names.map((name, k) => element("option", { selected: k === chosen }, name));
      return element("label", { class: "muted" }, `${label} `, element("select", { onchange }, ...options));
    };
    const names = content.objectives.map(({ name }) => name);
    const menus = ["x", "y", "colour"].map((label, k) => menu(label, names, k, (x) => (this.choice.axes[k] = x)));
    for (const each of menus) each.hidden = this.choice.isParallel;
    const view = menu("view", ["scatter", "parallel"], +this.choice.isParallel, (x) => (this.choice.isParallel = x > 0));
    byId("front-view").append(view);
    byId("front-axes").append(...menus);
  }
}

function proofGroups(points) {
  return [
    { name: "proven", isProven: true, colour: content.colours.proven },
    { name: "best known", isProven: false, colour: content.colours.unproven },
  ].map((group) => ({ ...group, members: points.filter((point) => point.proven === group.isProven) }))
    .filter(({ members }) => members.length);
}

function hoverText(point) {
  const lines = content.objectives.map(({ name }, k) => `${shortened(name)}: ${point.texts[k]}`);
  return [`<b>${titleOf(point)}</b>, ${point.proven ? "proven" : "best known"}`, ...lines].join("<br>");
}

/** What lets a trace's markers be pointed at and clicked. */
function selectable(points) {
  const customdata = points.map(({ segment, share, index }) => (segment ? [segment.number, share] : index));
  return { customdata, hovertext: points.map(hoverText), hoverinfo: "text" };
}

function ring(x, y) {
  const box = { xsizemode: "pixel", ysizemode: "pixel", x0: -9, x1: 9, y0: -9, y1: 9 };
  return { type: "circle", xanchor: x, yanchor: y, ...box, line: { color: INK, width: 2 } };
}
