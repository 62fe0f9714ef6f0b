// The roads under the map, and the way along them from one site to another. content.py packs them.

function unpackRoads(packed, positions) {
  if (!packed) return null;
  // Near the date line, a road is drawn on the side where the sites are.
  const x = Float64Array.from(unpack(packed.east), (east) => east - 180 + 360 * Math.round((positions.x[0] - east + 180) / 360));
  const y = Float64Array.from(unpack(packed.north), (north) => north - 90);
  const [vertices, starts] = [unpack(packed.vertices), offsets(unpack(packed.lengths))];
  const line = (index) => Array.from(vertices.subarray(starts[index], starts[index + 1]), (vertex) => [x[vertex], y[vertex]]);
  const legs = new Map(packed.legs.map((leg, index) => [leg.join(), index]));
  const background = [];
  for (let index = legs.size; index < starts.length - 1; index++) {
    background.push(`M${line(index).map(([across, up]) => `${across.toFixed(5)},${up.toFixed(5)}`).join("L")}`);
  }
  const between = (from, to) => (legs.has(`${from},${to}`) ? line(legs.get(`${from},${to}`)) : []);
  return { between, background: background.join(""), credit: packed.credit };
}

/** From one site to the next, both included: along the roads where they are known. */
function way({ positions: { x, y }, roads }, from, to) {
  return [[x[from], y[from]], ...(roads?.between(from, to) ?? []), [x[to], y[to]]];
}

function routeWay(front, { depot, stops }) {
  const tour = [depot, ...stops, depot];
  return tour.slice(1).flatMap((site, leg) => way(front, tour[leg], site).slice(leg ? 1 : 0));
}
