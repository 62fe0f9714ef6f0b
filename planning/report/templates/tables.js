// The tables on the chosen plan, and the list of plans.

const FIRST_ROWS = 100;

const cell = (...content) => element("td", {}, ...content);
const textCell = (...content) => element("td", { className: "text" }, ...content);
const proseCell = (...content) => element("td", { className: "text prose" }, ...content);
const row = (cells, properties = {}) => element("tr", properties, ...cells);

/** Long tables are cut short until asked for, so that picking a plan stays quick. */
function fillTable(id, titles, items, toRow, shown = FIRST_ROWS) {
  const rows = items.slice(0, shown).map(toRow);
  const heading = (title, column) =>
    element("th", { scope: "col", className: rows[0]?.cells[column].classList.contains("text") ? "text" : "" }, title);
  byId(id).replaceChildren(element("thead", {}, row(titles.map(heading))), element("tbody", {}, ...rows));
  if (items.length > shown) {
    const onclick = () => fillTable(id, titles, items, toRow, Infinity);
    const more = textCell(element("button", { onclick }, `Show all ${amount(items.length)}`));
    byId(id).append(element("tfoot", {}, row([Object.assign(more, { colSpan: titles.length })])));
  }
}

function drawCosts({ plan }) {
  const parts = [...Object.entries(plan.costs), ["Total", plan.cost]];
  fillTable("costs", ["Part", "Cost", "Share"], parts, ([name, cost]) => {
    const share = plan.cost ? cost / plan.cost : 0;
    const style = `background: linear-gradient(to right, #a9cbe6 ${100 * share}%, transparent 0) content-box`;
    return row([textCell(name), cell(fixed(cost, 2)), element("td", { className: "share", style }, percent(share))]);
  });
}

function drawBottlenecks({ plan, period, schedule, stock }) {
  const { periods, fleet, carryOver, causes } = plan.front;
  const goods = carryOver ? "Stock" : "Supply";
  const titles = ["Period", "Delivered", "Still short", `${goods}, open depots`, `${goods}, closed depots`];
  titles.push(...(carryOver ? ["Carried over"] : []), "Capacity on the road", "Idle vehicles", "Held back by");
  fillTable("bottlenecks", titles, schedule, (routes, t) => {
    const { columns, short } = plan.periods[t];
    const heldWhere = (open) => sum(stock[t].filter((depot) => depot.routes > 0 === open).map((depot) => depot.held));
    const figures = [sum(columns.drops), sum(Object.values(short)), heldWhere(true), heldWhere(false)];
    if (carryOver) figures.push(sum(stock[t].map((depot) => depot.kept)));
    figures.push(sum(routes.map((route) => route.vehicle.capacity)));
    const cells = [
      textCell(periods[t]),
      ...figures.map((figure) => cell(amount(figure))),
      cell(fleet === null ? "no limit" : fleet - vehiclesUsed(routes)),
      proseCell(verdict(causes, short)),
    ];
    return row(cells, { className: t === period ? "current" : "" });
  });
  const shown = new Set(plan.periods.flatMap(({ short }) => mainCauses(short).map(([cause]) => cause)));
  const explained = Object.entries(causes).filter(([cause]) => shown.has(cause));
  const explain = ([, [name, meaning]]) => [element("strong", {}, name), `: ${meaning} `];
  byId("causes").replaceChildren(...explained.flatMap(explain));
}

/** Each with its share of the shortage, the largest first. */
function mainCauses(short) {
  const total = sum(Object.values(short));
  const shares = Object.entries(short).map(([cause, lack]) => [cause, lack / total]);
  return shares.filter(([, share]) => share >= 0.005).sort((a, b) => b[1] - a[1]);
}

function verdict(causes, short) {
  const named = mainCauses(short).map(([cause, share]) => [causes[cause][0], share]);
  if (named.length > 1) return named.map(([name, share]) => `${name}\u00a0${percent(share)}`).join(", ");
  return named.length ? named[0][0] : "nothing: all need is met";
}

function drawNeed({ plan, served }) {
  const { sites, depotCount, periods } = plan.front;
  const points = served.map((states, point) => {
    const shares = states.filter(Boolean).map((state) => state.share);
    return { site: sites[depotCount + point], states, mean: shares.length ? sum(shares) / shares.length : 2 };
  });
  points.sort((a, b) => a.mean - b.mean);
  fillTable("need", ["Point", ...periods], points, ({ site, states }) =>
    row([proseCell(siteLabel(site)), ...states.map(shareCell)]),
  );
}

/** The deeper the shortage, the darker the cell. */
function shareCell(state) {
  if (!state) return cell("–");
  const style = `background: rgba(230, 120, 20, ${(0.85 * (1 - state.share)).toFixed(2)})`;
  const title = `Gets ${amount(state.drop)}; still short ${amount(state.short)}`;
  return element("td", { style, title }, percent(state.share));
}

function drawRoutes({ plan, period, schedule }) {
  const { front } = plan;
  const routes = front.byVehicle ? inVehicleOrder(front, schedule[period]) : schedule[period];
  const count = front.byVehicle
    ? `${counted(routes.length, "trip")} by ${counted(vehiclesUsed(routes), "vehicle")}`
    : counted(routes.length, "route");
  byId("routes-title").textContent = `${routes.length ? count : "No vehicle leaves"} in period ${front.periods[period]}`;
  const columns = routeColumns(front);
  fillTable("routes", Object.keys(columns), routes, (route) =>
    row(
      Object.values(columns).map((toCell) => toCell(route)),
      { onmouseenter: () => highlightRoute(front, route), onmouseleave: () => highlightRoute(front, null) },
    ),
  );
}

function inVehicleOrder({ vehicles }, routes) {
  const type = (route) => vehicles.indexOf(route.vehicle);
  return [...routes].sort((a, b) => type(a) - type(b) || a.unit - b.unit || a.trip - b.trip);
}

/** Each column's title, and its cell for a route. */
function routeColumns(front) {
  const { sites, depots, byVehicle } = front;
  const swatch = (depot) => element("span", { style: `color: ${depotColour(depot)}` }, "■ ");
  const shiftUsed = ({ back, depot, vehicle }) =>
    vehicle.shift === null ? "–" : `${duration(front, back - depots[depot].startTime)} of ${duration(front, vehicle.shift)}`;
  const stops = (route) => route.stops.map((site, stop) => `${sites[site].id}\u00a0(${amount(route.drops[stop])})`);
  return {
    "#": (route) => cell(route.number),
    Depot: ({ depot }) => textCell(swatch(depot), sites[depot].id),
    Vehicle: ({ vehicle, unit }) => textCell(byVehicle ? `${vehicle.id} no. ${unit}` : vehicle.id),
    ...(byVehicle && { Trip: (route) => cell(route.trip) }),
    Load: (route) => cell(`${amount(sum(route.drops))} of ${amount(route.vehicle.capacity)}`),
    Distance: (route) => cell(fixed(route.distance, 1)),
    ...(byVehicle && { Leaves: (route) => cell(timeOfDay(front, route.leaves)) }),
    "Back at": (route) => cell(timeOfDay(front, route.back)),
    ...(front.vehicles.some(({ shift }) => shift !== null) && { "Shift used": (route) => cell(shiftUsed(route)) }),
    Stops: (route) => proseCell(stops(route).join(" → ")),
  };
}

/** Scrolls the list alone, and only when the plan's row is out of sight. */
function markPlan(plan) {
  const list = byId("plans").parentElement;
  for (const line of byId("plans").tBodies[0].rows) {
    if (!line.classList.toggle("current", line.plan === plan)) continue;
    const top = line.offsetTop - list.scrollTop;
    if (top < line.offsetHeight || top > list.clientHeight) list.scrollTop = line.offsetTop - list.clientHeight / 2;
  }
}

function drawPlans({ allowed }, choose) {
  const titles = ["Plan", ...Object.values(MEASURES).map(({ title }) => title), "Proven"];
  const toRow = (plan) => {
    const figures = Object.entries(MEASURES).map(([name, { format }]) => cell(format(plan[name])));
    const cells = [textCell(element("button", {}, planName(plan))), ...figures, cell(plan.proven ? "yes" : "no")];
    return row(cells, { plan, onclick: () => choose(plan) });
  };
  fillTable("plans", titles, allowed, toRow, Infinity);
}
