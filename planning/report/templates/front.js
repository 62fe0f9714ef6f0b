// The chart of the front: two measures on the axes and a third as colour.

const SYMBOLS = { front: "circle", overlay: "diamond", own: "star" };

const isInOverlay = (plan) => plan.front.role === "overlay";

function drawFront(state) {
  const { plans, plan, axes } = state;
  const own = plans.filter((each) => each.front.role === "own");
  const allowed = state.allowed.filter((each) => !own.includes(each));
  const [across, up, shade] = axes;
  const dots = (shown, marker) => ({
    mode: "markers",
    x: shown.map((each) => each[across]),
    y: shown.map((each) => each[up]),
    customdata: shown.map((each) => plans.indexOf(each)),
    hovertext: shown.map(planHover),
    hoverinfo: "text",
    marker: { symbol: shown.map((each) => SYMBOLS[each.front.role]), ...marker },
  });
  // The ends of segments are small, so that the lines show between them.
  const ends = new Set(state.segments.flat());
  const size = plans.length > 100 ? 8 : 12;
  const sizeOf = (each) => (ends.has(each) ? size - 3 : size) + (isInOverlay(each) ? 1 : 0);
  const excluded = plans.filter((each) => !state.allowed.includes(each));
  const [cmin, cmax] = valueRange(plans, shade);
  const chosen = { size: size + 8, color: "#d55e00", line: { width: 2, color: INK } };
  const traces = [
    ...segmentTraces(state),
    { ...dots(excluded, { size: 7, color: EXCLUDED }), hoverinfo: "skip" },
    dots(allowed, {
      size: allowed.map(sizeOf),
      opacity: 1,
      color: allowed.map((each) => each[shade]),
      colorscale: "Cividis",
      cmin,
      cmax,
      line: {
        width: allowed.map((each) => (isInOverlay(each) ? 1.5 : 0.6)),
        color: allowed.map((each) => (isInOverlay(each) ? OVERLAY : FAINT)),
      },
      colorbar: { title: { text: MEASURES[shade].title, side: "right" }, thickness: 10, outlinewidth: 0, len: 0.9 },
    }),
    dots(own, { size: 16, color: OWN, line: { width: 1, color: INK } }),
    { ...dots([plan], chosen), hoverinfo: "skip" },
  ];
  const layout = {
    ...CHART_LAYOUT,
    margin: { l: 56, r: 0, t: 14, b: 44 },
    xaxis: measureAxis(across),
    yaxis: measureAxis(up),
    annotations: own.map((each) => ({ x: each[across], y: each[up], text: planName(each), bgcolor: "#fff", bordercolor: OWN, ax: 0, ay: -28, standoff: 8 })),
    uirevision: axes.join(),
  };
  describeSegments(state);
  return Plotly.react("front", traces, layout, CHART_CONFIG);
}

function measureAxis(name) {
  return {
    title: { text: MEASURES[name].title, standoff: 8 },
    tickformat: name === "met" ? ".1~%" : ",~f",
    nticks: innerWidth < 600 ? 5 : 0,
    gridcolor: "#edf0f3",
    zeroline: false,
    automargin: true,
  };
}

function planHover(plan) {
  const figures = Object.entries(MEASURES).map(([name, { title, format }]) => `${title}: ${format(plan[name])}`);
  return [`<b>${planName(plan)}</b>`, ...figures].join("<br>");
}
