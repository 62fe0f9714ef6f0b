// The map of one period. Colours are Okabe and Ito's, and no meaning rests on colour alone.

const DEPOT_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const DASHES = ["solid", "dash", "dot", "dashdot"];
const MOST_LABELLED_POINTS = 40;
const DECORATION = { hoverinfo: "skip", showlegend: false };

const depotColour = (depot) => DEPOT_COLOURS[depot % DEPOT_COLOURS.length];
const tour = (route) => [route.depot, ...route.stops, route.depot];

function drawMap({ plan, period, served, schedule, stock }) {
  const { front } = plan;
  const routes = schedule[period];
  const sparse = front.need.length <= MOST_LABELLED_POINTS;
  const traces = [
    ...routeLines(front, routes, sparse),
    ...(sparse ? [routeArrows(front, routes)] : []),
    { ...DECORATION, mode: "lines", meta: "highlight", x: [], y: [], line: { color: INK, width: 4 } },
    ...pointMarkers(front, served.map((row) => row[period]), sparse),
    ...depotMarkers(front, stock[period]),
  ];
  byId("map-note").textContent =
    front.positions.kind === "schematic"
      ? "Schematic: not every site has coordinates, so they are placed to suit the distances."
      : "Lines join the stops in order, coloured by depot; they do not follow roads. Drag to zoom.";
  return Plotly.react("map", traces, mapLayout(front), CHART_CONFIG);
}

function highlightRoute(front, route) {
  const { x, y } = located(front, route ? tour(route) : []);
  Plotly.restyle("map", { x: [x], y: [y] }, byId("map").data.findIndex((trace) => trace.meta === "highlight"));
}

/** A null among the sites lifts the pen. */
function located(front, sites) {
  const along = (axis) => sites.map((site) => (site === null ? null : front.positions[axis][site]));
  return { x: along("x"), y: along("y") };
}

/** One trace for each depot and dash, however many routes there are. */
function routeLines(front, routes, sparse) {
  const lines = new Map();
  const sent = front.sites.map(() => 0);
  for (const route of routes) {
    const dash = sparse ? DASHES[sent[route.depot]++ % DASHES.length] : "solid";
    const key = `${route.depot} ${dash}`;
    if (!lines.has(key)) lines.set(key, { color: depotColour(route.depot), dash, sites: [] });
    lines.get(key).sites.push(...tour(route), null);
  }
  return [...lines.values()].map(({ color, dash, sites }) => ({
    ...located(front, sites),
    mode: "lines",
    meta: "routes",
    line: { color, dash, width: sparse ? 1.8 : 1 },
    ...DECORATION,
  }));
}

/** An arrow on each route's first leg shows which way round it is driven. */
function routeArrows(front, routes) {
  const legs = routes.map((route) => located(front, [route.depot, route.stops[0]]));
  const halfway = (axis) => legs.flatMap(({ [axis]: [from, to] }) => [from, 0.45 * from + 0.55 * to]);
  return {
    mode: "markers",
    x: halfway("x"),
    y: halfway("y"),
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

function siteMarkers(front, name, sites, describe, marker, labelled) {
  return {
    ...located(front, sites),
    name,
    marker,
    mode: labelled ? "markers+text" : "markers",
    text: sites.map((site) => chartText(front.sites[site].id)),
    textposition: "top center",
    textfont: { size: 10, shadow: "auto" },
    hovertext: sites.map((site) => `<b>${chartText(siteLabel(front.sites[site]))}</b><br>${describe(site)}`),
    hoverinfo: "text",
    cliponaxis: false,
  };
}

function pointMarkers(front, served, sparse) {
  const sites = served.map((_, point) => point + front.depotCount);
  const state = (site) => served[site - front.depotCount];
  const describe = (site) => {
    const now = state(site);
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
    const members = sites.filter((site) => belongs(state(site)));
    return siteMarkers(front, name, members, describe, marker, sparse);
  });
}

function depotMarkers(front, stock) {
  const depots = Array.from({ length: front.depotCount }, (_, depot) => depot);
  const describe = (depot) => {
    const { routes, shipped, kept } = stock[depot];
    const use = routes ? `${counted(routes, "route")}<br>Ships ${amount(shipped)}` : "Closed";
    return front.carryOver ? `${use}<br>Carries over ${amount(kept)}` : use;
  };
  const open = depots.filter((depot) => stock[depot].routes);
  const closed = depots.filter((depot) => !stock[depot].routes);
  const filled = { symbol: "square", size: 15, color: open.map(depotColour), line: { color: INK, width: 1.5 } };
  const hollow = { symbol: "square-open", size: 11, color: "#7b8794", line: { width: 1.5 } };
  const bold = { size: 13, weight: 700, shadow: "auto" };
  return [
    { ...siteMarkers(front, "open depot", open, describe, filled, true), textfont: bold },
    siteMarkers(front, "closed depot", closed, describe, hollow, true),
  ];
}

function mapLayout(front) {
  const { kind, y } = front.positions;
  const degrees = kind === "degrees";
  const axis = { visible: kind !== "schematic", zeroline: false, gridcolor: "#f1f3f6", ticksuffix: degrees ? "°" : "" };
  // A degree of longitude is shorter than one of latitude.
  const scaleratio = degrees ? 1 / Math.cos((sum(y) / y.length) * (Math.PI / 180)) : 1;
  return {
    ...CHART_LAYOUT,
    margin: { l: 44, r: 8, t: 14, b: 50 },
    xaxis: { ...axis },
    yaxis: { ...axis, scaleanchor: "x", scaleratio, automargin: true },
    showlegend: true,
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yref: "container", yanchor: "bottom" },
    uirevision: front.isOverlay ? "overlay" : "front",
  };
}
