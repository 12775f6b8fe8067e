// The worst value that the user accepts for each objective, by slider or typed.

class Bounds {
  constructor(points, onChange) {
    this.rows = content.objectives.map((objective, k) => boundRow(points, objective, k, onChange));
    this.onlyProven = byId("only-proven");
    this.onlyProven.parentElement.hidden = new Set(content.proven).size < 2;
    this.onlyProven.addEventListener("change", onChange);
    byId("bounds").append(...this.rows.flatMap(({ label, slider, field }) => [label, slider, field]));
    byId("bounds").hidden = byId("reset").hidden = points.length < 2;
    byId("reset").addEventListener("click", () => {
      for (const { slider, field } of this.rows) [slider.value, field.value] = [slider.max, ""];
      this.onlyProven.checked = false;
      onChange();
    });
  }

  filter(points) {
    // An empty field gives NaN, and no value is worse than that.
    const limits = this.rows.map(({ sign, field }) => [sign, field.valueAsNumber]);
    const isOut = ({ values }) => limits.some(([sign, limit], k) => sign * values[k] > sign * limit);
    return points.filter((point) => !isOut(point) && (point.proven || !this.onlyProven.checked));
  }

  parts() {
    return partsWithin(this.rows.map(({ field }) => field.valueAsNumber), this.onlyProven.checked);
  }
}

/** The slider steps through the values that occur, from the best to the worst. */
function boundRow(points, { name, sense }, k, onChange) {
  const sign = sense === "min" ? 1 : -1, id = `bound-${k}`;
  const steps = [...new Set(points.map((point) => point.texts[k]))].sort((a, b) => sign * (a - b));
  const last = steps.length - 1, text = `${name} at ${sign > 0 ? "most" : "least"}`;
  const slider = element("input", { type: "range", max: last, value: last, "aria-label": text });
  const field = element("input", { type: "number", step: "any", id, placeholder: steps[last] });
  slider.addEventListener("input", () => {
    field.value = steps[slider.value];
    onChange();
  });
  field.addEventListener("input", () => {
    slider.value = steps.findLastIndex((step) => !(sign * step > sign * field.valueAsNumber));
    onChange();
  });
  return { sign, slider, field, label: element("label", { for: id }, text) };
}
