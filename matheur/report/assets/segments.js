// Segments, and places on them. A place is selected like a point, and its plan mixes those of the ends.

const SEGMENTS = content.segments.map(([ends, open, proven], number) => ({ ends, open, proven, number }));
const PLACES = new Map();
// A slider's bound is a point's value as the table rounds it, and must not cut a sliver off a segment.
const ROUNDING = [0, 1].map((k) => Math.min(5e-3, 5e-6 * extent(SEGMENTS.map(({ ends }) => Math.abs(ends[1 - k][k])))[1]));

/** The same object for the same place, so that a selection outlives a change of the bounds. */
function placeOn(segment, share) {
  const key = `${segment.number} ${share}`;
  if (!PLACES.has(key)) {
    const [start, end] = segment.ends, values = start.map((x, k) => x + share * (end[k] - x));
    const index = content.values.length + segment.number; // of its plan
    PLACES.set(key, { segment, share, index, values, texts: values.map(rounded), proven: segment.proven });
  }
  return PLACES.get(key);
}

function titleOf(point) {
  if (!point.segment) return `Point ${point.index + 1}`;
  return `Segment ${point.segment.number + 1}, at ${Number((100 * point.share).toFixed(1))}%`;
}

/** The part of each segment that is nowhere worse than the limits, as shares of its length. */
function partsWithin(limits, onlyProven) {
  return SEGMENTS.filter(({ proven }) => proven || !onlyProven).map((segment) => {
    const [start, end] = segment.ends;
    const [last, first] = limits.map((given, k) => {
      const limit = [start[k], end[k]].find((value) => Math.abs(value - given) <= ROUNDING[k]) ?? given;
      return (limit - start[k]) / (end[k] - start[k]);
    });
    return { segment, first: first > 0 ? first : 0, last: last < 1 ? last : 1 };
  }).filter(({ first, last }) => first <= last);
}

/** The places at which the limits cut a segment. */
function cutsOf(parts) {
  const inner = ({ first, last }) => [...new Set([first, last])].filter((share) => share > 0 && share < 1);
  return parts.flatMap((part) => inner(part).map((share) => placeOn(part.segment, share)));
}

/** Places to click on, about 200 across the chart. */
function placesAlong(parts, ranges) {
  return parts.flatMap(({ segment, first, last }) => {
    const [start, end] = segment.ends;
    const count = Math.ceil(200 * Math.max(...ranges.map(([low, high], k) => Math.abs(end[k] - start[k]) / (high - low))));
    const shares = Array.from({ length: Math.max(count - 1, 0) }, (_, k) => (k + 1) / count);
    return shares.filter((share) => share >= first && share <= last).map((share) => placeOn(segment, share));
  });
}

function segmentTraces(parts, ranges, size) {
  const trace = (places) => ({ x: places.map((x) => x?.[0] ?? null), y: places.map((x) => x?.[1] ?? null), hoverinfo: "skip" });
  const lines = [true, false].map((isProven) => ({
    ...trace(parts.filter(({ segment }) => segment.proven === isProven).flatMap(({ segment, first, last }) => (
      [placeOn(segment, first).values, placeOn(segment, last).values, null]
    ))),
    mode: "lines",
    line: { color: content.colours[isProven ? "proven" : "unproven"], width: 2.5 },
  }));
  const openEnds = SEGMENTS.flatMap(({ ends, open }) => ends.filter((_, side) => open[side]));
  const places = placesAlong(parts, ranges);
  return [
    ...lines,
    { ...trace(openEnds), mode: "markers", marker: { symbol: "square", size: 0.8 * size, color: "white", line: { color: INK, width: 1 } } },
    { ...trace(places.map(({ values }) => values)), mode: "markers", marker: { size: 2, opacity: 0 }, ...selectable(places) },
  ];
}

function mixedPlan({ ends }, share) {
  const rows = ends.map(([name, first, second]) => [name, first + share * (second - first)]);
  return { tables: [["variables", [["name", "value"], ...rows]]] };
}
