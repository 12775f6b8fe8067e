// Routes in the plane, one panel for each set of them.

function routesView(plan) {
  const isAlone = plan.panels.length === 1;
  const height = isAlone ? Math.max(320, Math.min(620, window.innerHeight - 340)) : 250;
  const hidden = { visible: false, type: "linear" };
  const panel = ([title, routes]) => {
    const layout = { xaxis: { ...hidden }, yaxis: { ...hidden, scaleanchor: "x" }, margin: { l: 4, r: 4, t: 4, b: 4 } };
    const box = chartBox(height, (node) => chart(node, routeTraces(plan, routes), layout), plan.panels.length);
    box.classList.add("framed");
    return element("div", {}, element("h3", { hidden: isAlone }, title), box);
  };
  const most = Math.max(0, ...plan.panels.map(([, routes]) => routes.length)), { routes: colours } = content.colours;
  const entries = most > colours.length ? [] : colours.slice(0, most).map((x, k) => legendEntry("━", x, `route ${k + 1}`));
  const legend = element("div", { class: "legend" }, legendEntry("■", INK, "depot"), ...entries);
  return element("div", {}, element("div", { class: "panels" }, ...plan.panels.map(panel)), legend);
}

/** The ways from and to the depot are dashed. Routes of one colour share their traces. */
function routeTraces({ places, names, panels, num_depots, route_depots, scale_bar }, routes) {
  const depots = [...Array(num_depots).keys()], depotOf = (index) => route_depots[index] ?? 0;
  const size = places.length * panels.length <= 150 ? 7 : 4;
  const along = (stops) => ({ x: stops.map((x) => places[x]?.[0] ?? null), y: stops.map((x) => places[x]?.[1] ?? null) });
  const dots = (stops, marker) => (
    { ...along(stops), mode: "markers", marker, hovertext: stops.map((x) => plain(names[x])), hoverinfo: "text" }
  );
  const visited = new Set([...depots, ...routes.flat()]);
  const coloured = content.colours.routes.slice(0, routes.length).flatMap((color, k) => {
    const own = [...routes.entries()].filter(([index, route]) => route.length && index % content.colours.routes.length === k);
    const ends = own.flatMap(([index, route]) => [route[0], depotOf(index), route.at(-1), null]);
    const hovertext = own.flatMap(([index, route]) => [
      ...route.map((stop, place) => `<b>${plain(names[stop])}</b><br>route ${index + 1}, stop ${place + 1}`), "",
    ]);
    return [
      { ...along(ends), mode: "lines", line: { color, width: 1, dash: "4px,3px" }, opacity: 0.7, hoverinfo: "skip" },
      {
        ...along(own.flatMap(([, route]) => [...route, null])),
        mode: "lines+markers", line: { color, width: 1.8 }, marker: { size }, hovertext, hoverinfo: "text",
      },
      directions(places, own.map(([index, route]) => [depotOf(index), ...route, depotOf(index)]), color),
    ];
  });
  const others = [...places.keys()].filter((place) => !visited.has(place));
  const squares = dots(depots, { size: size + 5, color: INK, symbol: "square" });
  return [dots(others, { size, color: FADED }), ...coloured, ...(scale_bar ? [scaleBar(places, scale_bar)] : []), squares];
}

/** An arrowhead halfway along each of the two longest legs of a path. */
function directions(places, paths, color) {
  const legs = paths.flatMap((path) => path.slice(1).map((stop, k) => {
    const [x, y] = places[path[k]], [dx, dy] = [places[stop][0] - x, places[stop][1] - y];
    return { x: x + 0.55 * dx, y: y + 0.55 * dy, length: Math.hypot(dx, dy), angle: (Math.atan2(dx, dy) * 180) / Math.PI };
  }).filter((leg) => leg.length).sort((a, b) => b.length - a.length).slice(0, 2));
  const marker = { symbol: "arrow", size: 10, color, angle: legs.map((leg) => leg.angle) };
  return { x: legs.map((leg) => leg.x), y: legs.map((leg) => leg.y), mode: "markers", marker, hoverinfo: "skip" };
}

function scaleBar(places, [length, label]) {
  const [x] = extent(places.map((place) => place[0])), y = extent(places.map((place) => place[1]))[0] - length / 3;
  return {
    x: [x, x + length], y: [y, y], text: ["", ` ${plain(label)}`], textposition: "middle right", mode: "lines+markers+text",
    line: { color: INK, width: 1 }, marker: { symbol: "line-ns-open", size: 6, color: INK }, hoverinfo: "skip",
  };
}
