// The map of one period. Colours are Okabe and Ito's, and no meaning rests on colour alone.

const DEPOT_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const DASHES = ["solid", "dash", "dot", "dashdot"];
const MOST_POINTS_IN_DETAIL = 60;
const MOST_MARKERS = 1000;
const DECORATION = { hoverinfo: "skip", showlegend: false };
const MAP_MARGIN = { l: 6, r: 6, t: 6, b: 34 };

const depotColour = (depot) => DEPOT_COLOURS[depot % DEPOT_COLOURS.length];
const isLarge = (front) => front.names.length - front.depots.length > MOST_MARKERS;
const viewOf = (front) => (front.role === "overlay" ? "overlay" : "front");
const asAxes = (vertices) => ({ x: vertices.map(([x]) => x), y: vertices.map(([, y]) => y) });

async function drawMap({ plan, period, details, routes }) {
  const { front } = plan;
  const sparse = pointSites(front).length <= MOST_POINTS_IN_DETAIL;
  const service = (site) => details.service(period, site);
  const traces = [
    ...routeLines(front, routes, sparse),
    ...(sparse ? [routeArrows(front, routes)] : []),
    { ...DECORATION, mode: "lines", meta: "highlight", x: [], y: [], line: { color: INK, width: 4 } },
    ...pointMarkers(front, markedPoints(front, service), service, sparse),
    ...depotMarkers(front, details.stock[period]),
    labelTrace(),
  ];
  const lines = front.roads ? `Routes follow the roads, coloured by depot. ${front.roads.credit}.` : "Lines join the stops in order, coloured by depot; they do not follow roads.";
  const schematic = "Schematic: not every site has coordinates, so they are placed to suit the distances.";
  const zoom = isLarge(front) ? `Dots mark the ${amount(MOST_MARKERS)} points in view that lack most. Zoom in for the others.` : "Zoom in for more names.";
  byId("map-note").textContent = `${front.positions.kind === "schematic" ? schematic : lines} ${zoom}`;
  await Plotly.react("map", traces, mapLayout(front), CHART_CONFIG);
  return drawLabels(front);
}

/** A row's properties that show its routes on the map while it is pointed at. */
function highlighting(front, routes) {
  const show = (shown) => {
    const { x, y } = asAxes(shown.flatMap((route) => routeWay(front, route)));
    Plotly.restyle("map", { x: [x], y: [y] }, byId("map").data.findIndex((trace) => trace.meta === "highlight"));
  };
  // Redrawing a large map for each row would stall the page.
  return isLarge(front) ? { onclick: () => show(routes) } : { onmouseenter: () => show(routes), onmouseleave: () => show([]) };
}

/** One unbroken line for each depot and dash, however many routes there are. Dashes blur on a shared road. */
function routeLines(front, routes, sparse) {
  const lines = new Map();
  const sent = front.depots.map(() => 0);
  for (const route of routes) {
    const dash = sparse && !front.roads ? DASHES[sent[route.depot]++ % DASHES.length] : "solid";
    const key = `${route.depot} ${dash}`;
    if (!lines.has(key)) lines.set(key, { color: depotColour(route.depot), dash, ways: [] });
    const { ways } = lines.get(key);
    ways.push(routeWay(front, route).slice(ways.length ? 1 : 0));
  }
  return [...lines.values()].map(({ color, dash, ways }) => ({
    ...asAxes(ways.flat()),
    mode: "lines",
    meta: "routes",
    line: { color, dash, width: sparse ? 2 : 1 },
    ...DECORATION,
  }));
}

/** An arrow on each route's first leg shows which way round it is driven. */
function routeArrows(front, routes) {
  const middles = routes.flatMap((route) => {
    const leg = way(front, route.depot, route.stops[0]);
    const [from, to] = leg.slice(Math.floor(leg.length / 2) - 1);
    return [from, from.map((start, axis) => 0.45 * start + 0.55 * to[axis])];
  });
  return {
    ...asAxes(middles),
    mode: "markers",
    marker: {
      symbol: "arrow",
      angleref: "previous",
      size: routes.flatMap(() => [0, 12]),
      color: routes.flatMap((route) => Array(2).fill(depotColour(route.depot))),
      opacity: 1,
      line: { width: 0 },
    },
    ...DECORATION,
  };
}

function siteMarkers({ positions, names }, name, sites, describe, marker) {
  return {
    x: sites.map((site) => positions.x[site]),
    y: sites.map((site) => positions.y[site]),
    name,
    marker,
    mode: "markers",
    hovertext: sites.map((site) => `<b>${chartText(names[site])}</b><br>${describe(site)}`),
    hoverinfo: "text",
  };
}

function markedPoints(front, service) {
  if (!isLarge(front)) return pointSites(front);
  const { layout } = byId("map");
  const view = layout?.uirevision === viewOf(front) && layout;
  const inView = (site) => ["x", "y"].every((axis) => {
    const [[low, high], at] = [view[`${axis}axis`].range, front.positions[axis][site]];
    return low <= at && at <= high;
  });
  const lacks = pointSites(front).filter((site) => !view || inView(site)).map((site) => [site, service(site)?.short ?? 0]);
  return lacks.sort((a, b) => b[1] - a[1]).slice(0, MOST_MARKERS).map(([site]) => site);
}

function pointMarkers(front, points, service, sparse) {
  const describe = (site) => {
    const now = service(site);
    if (!now) return "No visit is due";
    return `Gets ${amount(now.drop)}<br>Still short ${amount(now.short)}<br>Need met ${percent(now.share)}`;
  };
  const size = sparse ? 9 : 5;
  const groups = [
    ["need met", (now) => now && !now.short, { color: INK, size }],
    ["still short", (now) => now?.short, { color: "#fff", size, line: { color: INK, width: size / 6 } }],
    ["no visit due", (now) => !now, { symbol: "x-thin", size: size - 2, line: { color: FAINT, width: 1.5 } }],
  ];
  return groups.map(([name, belongs, marker]) => {
    const members = points.filter((site) => belongs(service(site)));
    return siteMarkers(front, name, members, describe, marker);
  });
}

function depotMarkers(front, stock) {
  const depots = [...front.depots.keys()];
  const describe = (depot) => {
    const { routes, shipped, left } = stock[depot];
    const use = routes ? `${counted(routes, "route")}<br>Ships ${amount(shipped)}` : "Closed";
    return front.carryOver ? `${use}<br>Carries over ${amount(left)}` : use;
  };
  const open = depots.filter((depot) => stock[depot].routes);
  const closed = depots.filter((depot) => !stock[depot].routes);
  const filled = { symbol: "square", size: 13, color: open.map(depotColour), line: { color: INK, width: 1.5 } };
  const hollow = { symbol: "square-open", size: 11, color: "#7b8794", line: { width: 1.5 } };
  return [siteMarkers(front, "open depot", open, describe, filled), siteMarkers(front, "closed depot", closed, describe, hollow)];
}

/** The view is the sites', so that it stays put from plan to plan however far the roads reach. */
function mapLayout(front) {
  const { kind, x, y } = front.positions;
  const degrees = kind === "degrees";
  const [across, up] = [x, y].map((values) => [Math.min(...values), Math.max(...values)]);
  const padding = 0.07 * Math.max(across[1] - across[0], up[1] - up[0]) || 0.01;
  const visible = kind !== "schematic" && !front.roads;
  const axis = ([low, high]) => ({
    autorangeoptions: { minallowed: low - padding, maxallowed: high + padding },
    visible,
    zeroline: false,
    gridcolor: "#f1f3f6",
    ticksuffix: degrees ? "°" : "",
  });
  // A degree of longitude is shorter than one of latitude.
  const scaleratio = degrees ? 1 / Math.cos((sum(y) / y.length) * (Math.PI / 180)) : 1;
  const roads = { type: "path", path: front.roads?.background, layer: "below", line: { color: "#c3cad2", width: 1 } };
  return {
    ...CHART_LAYOUT,
    margin: visible ? { ...MAP_MARGIN, l: 48, b: 54 } : MAP_MARGIN,
    xaxis: axis(across),
    yaxis: { ...axis(up), scaleanchor: "x", scaleratio },
    shapes: roads.path ? [roads] : [],
    showlegend: true,
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yref: "container", yanchor: "bottom" },
    uirevision: viewOf(front),
  };
}
