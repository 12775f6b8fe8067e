// Ties the parts together: the bounds decide which points are inside, and one of them is selected.

function showHeader() {
  document.title = `${content.name}: ${content.status} front`;
  byId("name").textContent = content.name;
  byId("problem").textContent = content.problem;
  byId("status").textContent = content.status;
  byId("status").classList.add(content.status);
  byId("verdict").textContent = content.verdict.join(" ");
  byId("regions").hidden = !content.regions.length;
  byId("regions").lastChild.append(...content.regions.map((text) => element("li", {}, text)));
  byId("notices").append(...content.notices.map((text) => element("p", { class: "notice" }, text)));
  byId("facts").append(...content.facts.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]));
}

/** The candidate nearest to a point, with each objective scaled by its range. */
function nearest(point, candidates, points) {
  const spans = point.values.map((_, k) => extent(points.map((each) => each.values[k]))).map(([a, b]) => b - a || 1);
  const distance = (other) => Math.hypot(...spans.map((span, k) => (other.values[k] - point.values[k]) / span));
  return candidates.reduce((best, other) => (best && distance(best) <= distance(other) ? best : other), null);
}

function explore(points) {
  let inside = points, selected = points[0], isFiltering = false;
  const front = new Front(byId("front"), points, select);
  const table = new PointTable(byId("points"), select);
  const card = new PlanCard(select, (point) => nearest(point, inside.filter((x) => x.index in content.plans), points));
  const bounds = new Bounds(points, () => {
    // A slider sends more events than a large front can be drawn for.
    if (!isFiltering) requestAnimationFrame(filter);
    isFiltering = true;
  });

  function select(point) {
    selected = point ?? selected;
    for (const part of [front, table, card]) part.select(point);
  }

  function list() {
    byId("count").textContent = `${inside.filter((point) => !point.segment).length} of ${points.length}`;
    table.show(inside);
    const holds = ({ segment, first, last }) => segment === selected.segment && first <= selected.share && selected.share <= last;
    select(inside.includes(selected) || bounds.parts().some(holds) ? selected : nearest(selected, inside, points));
  }

  function filter() {
    isFiltering = false;
    inside = [...bounds.filter(points), ...cutsOf(bounds.parts())];
    front.show(inside, bounds.parts());
    list();
  }

  list();
}

showHeader();
if (content.values.length) {
  explore(content.values.map((texts, index) => (
    { index, texts, values: texts.map(Number), proven: content.proven[index] }
  )));
} else {
  document.querySelector("main").replaceWith(element("p", { class: "card empty" }, "This result has no points."));
}
