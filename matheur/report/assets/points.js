// The table of points. It sorts by any column, and the arrow keys move its selection.

class PointTable {
  constructor(node, onSelect) {
    Object.assign(this, { node, onSelect, points: [], selected: null, first: 0 });
    this.order = { column: 0, sign: 1 };
    const sign = content.objectives[0].sense === "min" ? 1 : -1;
    const position = (point) => (SEGMENTS.length ? sign * point.values[0] : point.index);
    const role = (point) => (point.segment ? "at the bound" : content.roles[point.index] ?? "");
    this.columns = [
      { name: "#", text: (point) => (point.segment ? "" : String(point.index + 1)), key: position },
      ...content.objectives.map(({ name }, k) => (
        { name, text: (point) => point.texts[k], key: (point) => point.values[k] }
      )),
      { name: "proven", text: (point) => (point.proven ? "yes" : "no"), key: (point) => -point.proven },
      ...(SEGMENTS.length ? [{ name: "segment", text: role, key: (point) => role(point).charCodeAt(0) || 0 }] : []),
      ...Object.keys(content.figures[0] ?? {}).map((name) => {
        const key = (point) => content.figures[point.index][name];
        return { name, text: (point) => String(key(point)), key };
      }),
    ];
  }

  show(points) {
    const { key } = this.columns[this.order.column];
    this.points = [...points].sort((a, b) => this.order.sign * (key(a) - key(b) || a.index - b.index));
    this.draw(0);
  }

  select(point) {
    const hasFocus = this.body.contains(document.activeElement);
    const place = this.points.indexOf(point);
    this.selected = point;
    if (place < 0) return this.mark();
    const first = place - (place % PAGE_ROWS);
    if (first === this.first) this.mark();
    else this.draw(first);
    // Only the table scrolls: a click on the chart must not move the page.
    const row = this.body.children[place - first], box = this.node.firstChild;
    const above = row.offsetTop - this.body.previousSibling.offsetHeight;
    const below = row.offsetTop + row.offsetHeight - box.clientHeight;
    box.scrollTop = Math.max(below, Math.min(box.scrollTop, above));
    if (hasFocus) row.focus({ preventScroll: true });
  }

  draw(first) {
    this.first = first;
    const rows = this.points.slice(first, first + PAGE_ROWS).map((point) => {
      const cells = this.columns.map(({ text }) => element("td", {}, text(point)));
      const onclick = () => this.onSelect(point), onkeydown = (event) => this.move(event, point);
      return element("tr", { onclick, onkeydown }, ...cells);
    });
    this.body = element("tbody", {}, ...rows);
    const head = element("thead", {}, element("tr", {}, ...this.columns.map((_, k) => this.heading(k))));
    const table = element("table", { role: "grid", "aria-labelledby": "points-title" }, head, this.body);
    const pages = pager(first, this.points.length, (target) => this.draw(target));
    this.node.replaceChildren(element("div", { class: "scroll" }, table), pages);
    this.mark();
  }

  /** One row is in the order of the Tab key: the selected one, or else the first. */
  mark() {
    const place = this.points.indexOf(this.selected) - this.first, rows = [...this.body.children];
    rows.forEach((row, k) => {
      row.setAttribute("aria-selected", k === place);
      row.tabIndex = k === (rows[place] ? place : 0) ? 0 : -1;
    });
  }

  heading(column) {
    const sign = this.order.column === column ? this.order.sign : 0;
    const onclick = () => {
      this.order = { column, sign: -sign || 1 };
      this.show(this.points);
      this.node.querySelectorAll("th button")[column].focus();
    };
    const sort = sign !== 0 && (sign > 0 ? "ascending" : "descending");
    return element("th", { "aria-sort": sort }, element("button", { onclick }, this.columns[column].name));
  }

  move(event, from) {
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, Enter: 0, " ": 0 };
    const step = { ...steps, Home: -Infinity, End: Infinity }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const place = Math.max(0, Math.min(this.points.indexOf(from) + step, this.points.length - 1));
    this.onSelect(this.points[place]);
  }
}
