// One plan's routes and what follows from them. Only the chosen plan is unpacked, and a period when it is shown.

const NEGLIGIBLE = 2e-3;
const TYPED_ARRAYS = { Uint8: Uint8Array, Uint16: Uint16Array, Uint32: Uint32Array, Float64: Float64Array };

/** The reverse of content.py's `packed`. */
function unpack([type, divisor, text]) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = characters.charCodeAt(k);
  const values = new TYPED_ARRAYS[type](bytes.buffer);
  if (divisor === 1) return values;
  const scaled = new Float64Array(values);
  for (let k = 0; k < scaled.length; k++) scaled[k] /= divisor;
  return scaled;
}

/** Where each run starts, and where the last ends. */
function offsets(counts) {
  const starts = new Uint32Array(counts.length + 1);
  counts.forEach((count, k) => (starts[k + 1] = starts[k] + count));
  return starts;
}

function planDetails(plan) {
  const { front } = plan;
  const columns = Object.fromEntries(Object.entries(plan.routes).map(([name, packed]) => [name, unpack(packed)]));
  const [firstRoute, firstStop] = [offsets(columns.routeCount), offsets(columns.stopCount)];
  const [depots, points] = [front.depots.length, front.names.length - front.depots.length];
  const drops = new Float64Array(front.periods.length * points);
  const totals = front.periods.map((_, t) => {
    const total = { vehicles: 0, capacity: 0, routes: Array(depots).fill(0), shipped: Array(depots).fill(0) };
    for (let route = firstRoute[t]; route < firstRoute[t + 1]; route++) {
      total.vehicles += columns.trip[route] === 1;
      total.capacity += front.vehicles[columns.vehicle[route]].capacity;
      total.routes[columns.depot[route]]++;
      for (let stop = firstStop[route]; stop < firstStop[route + 1]; stop++) {
        total.shipped[columns.depot[route]] += columns.drops[stop];
        drops[t * points + columns.stops[stop] - depots] += columns.drops[stop];
      }
    }
    return total;
  });
  const { need, active } = (front.unpacked ??= { need: unpack(front.need), active: unpack(front.active) });
  const received = new Float64Array(drops.length);
  for (let k = 0; k < drops.length; k++) received[k] = (k < points ? 0 : received[k - points]) + active[k] * drops[k];

  /** What a point gets, what it still lacks and its share of need met; null while no visit is due. */
  function service(t, site) {
    const k = t * points + site - depots;
    if (!active[k]) return null;
    const short = need[k] - received[k] > NEGLIGIBLE ? Math.round(1e4 * (need[k] - received[k])) / 1e4 : 0;
    return { drop: drops[k], short, share: short ? received[k] / need[k] : 1 };
  }

  function routesIn(t) {
    return Array.from({ length: columns.routeCount[t] }, (_, index) => {
      const route = firstRoute[t] + index;
      const own = (name) => [name, columns[name][route]];
      const atStops = (name) => [name, Array.from(columns[name].subarray(firstStop[route], firstStop[route + 1]))];
      return Object.fromEntries([
        ["number", index + 1],
        ["vehicle", front.vehicles[columns.vehicle[route]]],
        ...["depot", "unit", "trip", "distance", "leaves", "back", "worked"].map(own),
        ...["stops", "drops", "arrivals"].map(atStops),
      ]);
    });
  }

  const rowCount = columns.stops.length + 2 * columns.depot.length;
  return { totals, stock: depotStock(front, totals), service, routesIn, rowCount };
}

/** [period][depot]: what it starts with, receives and ships, and what is left. */
function depotStock({ depots, carryOver }, totals) {
  let kept = depots.map((depot) => depot.stock);
  return totals.map(({ routes, shipped }, t) => {
    const states = depots.map(({ supply }, depot) => {
      const held = kept[depot] + supply[t];
      const left = held - shipped[depot] > NEGLIGIBLE ? held - shipped[depot] : 0;
      return { routes: routes[depot], opening: kept[depot], arrives: supply[t], held, shipped: shipped[depot], left };
    });
    kept = states.map(({ left }) => (carryOver ? left : 0));
    return states;
  });
}

/** A period's routes, as a list of trips for each vehicle. */
function workingDays({ vehicles, byVehicle }, routes) {
  if (!byVehicle) return routes.map((route) => [route]);
  const type = (route) => vehicles.indexOf(route.vehicle);
  const days = [];
  for (const route of [...routes].sort((a, b) => type(a) - type(b) || a.unit - b.unit || a.trip - b.trip)) {
    if (route.trip === 1) days.push([]);
    days.at(-1).push(route);
  }
  return days;
}

const vehicleName = ({ vehicle, unit }) => `${vehicle.id} no. ${unit}`;
const pointSites = ({ names, depots }) => [...names.keys()].slice(depots.length);
