// Names on the map: as many as fit without covering each other or a site. Zooming in makes room for more.

const MOST_LABELLED_SITES = 150;
const MOST_SITES_WITH_LABELLED_DEPOTS = 2000;
const LONGEST_LABEL = 26;
const LABEL_PLACES = {
  "top center": [0, -1],
  "bottom center": [0, 1],
  "middle right": [1, 0],
  "middle left": [-1, 0],
  "top right": [1, -1],
  "bottom left": [-1, 1],
  "top left": [-1, -1],
  "bottom right": [1, 1],
};
const ruler = document.createElement("canvas").getContext("2d");

const shortened = (name) => ([...name].length > LONGEST_LABEL ? `${[...name].slice(0, LONGEST_LABEL - 1).join("").trim()}…` : name);

/** Plotly sets text off by the size of the marker, so the labels have markers that cannot be seen. */
function labelTrace() {
  return { ...DECORATION, meta: "labels", mode: "markers+text", x: [], y: [], marker: { size: 9, opacity: 0 }, textfont: { shadow: "auto" } };
}

function drawLabels(front) {
  const map = byId("map");
  const { width, height } = map.querySelector(".nsewdrag").getBoundingClientRect();
  const [[west, east], [south, north]] = [map.layout.xaxis.range, map.layout.yaxis.range];
  const { x, y } = front.positions;
  const onScreen = (site) => ({ site, across: (width * (x[site] - west)) / (east - west), down: (height * (north - y[site])) / (north - south) });
  const inside = ({ across, down }, wide = 0, high = 0) => across >= wide && across <= width - wide && down >= high && down <= height - high;
  const visible = [...front.names.keys()].map(onScreen).filter((spot) => inside(spot));
  const isDepot = (site) => site < front.depots.length;
  const crowded = visible.length > MOST_LABELLED_SITES;
  const wanted = visible.length > MOST_SITES_WITH_LABELLED_DEPOTS ? [] : visible.filter(({ site }) => !crowded || isDepot(site));
  const taken = wanted.map((spot) => ({ ...spot, wide: 4, high: 4 }));
  const labels = wanted.flatMap(({ site, across, down }) => {
    const [text, size, weight] = [shortened(front.names[site]), isDepot(site) ? 12 : 10, isDepot(site) ? 700 : 400];
    ruler.font = `${weight} ${size}px ${CHART_LAYOUT.font.family}`;
    const [wide, high] = [ruler.measureText(text).width / 2 + 1, size / 2 + 1];
    const boxes = Object.entries(LABEL_PLACES).map(([place, [right, below]]) => (
      { place, wide, high, across: across + right * (wide + 6), down: down + below * (high + 6) }
    ));
    const covers = (box, other) => Math.abs(box.across - other.across) < wide + other.wide && Math.abs(box.down - other.down) < high + other.high;
    const clear = (others) => boxes.find((box) => inside(box, wide, high) && !others.some((other) => covers(box, other)));
    // A depot's name matters more than the points under it.
    const box = clear(taken) ?? (isDepot(site) && clear(taken.filter((other) => other.place)));
    if (!box) return [];
    taken.push(box);
    return [{ x: x[site], y: y[site], text: chartText(text), textposition: box.place, "textfont.size": size, "textfont.weight": weight }];
  });
  const index = map.data.findIndex((trace) => trace.meta === "labels");
  if (!labels.length && !map.data[index].x.length) return;
  const keys = ["x", "y", "text", "textposition", "textfont.size", "textfont.weight"];
  return Plotly.restyle(map, Object.fromEntries(keys.map((key) => [key, [labels.map((label) => label[key])]])), index);
}
