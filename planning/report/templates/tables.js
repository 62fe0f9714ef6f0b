// The tables on the chosen plan, and the list of plans.

const FIRST_ROWS = 100;
const FIRST_CELLS = 800;

/** For a table with a cell for each period. */
const firstRows = ({ periods }) => Math.min(FIRST_ROWS, Math.max(15, Math.floor(FIRST_CELLS / periods.length)));

const cell = (...content) => element("td", {}, ...content);
const textCell = (...content) => element("td", { className: "text" }, ...content);
const proseCell = (...content) => element("td", { className: "text prose" }, ...content);
const depotCell = ({ names }, depot) => proseCell(element("span", { style: `color: ${depotColour(depot)}` }, "■\u00a0"), names[depot]);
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
  const totals = [["Money spent", plan.spend, "total"], ["Shortage penalty", plan.penalty], ["Cost", plan.cost, "total"]];
  fillTable("costs", ["Part", "Amount", "Share of spend"], [...Object.entries(plan.spending), ...totals], ([name, cost, className = ""]) => {
    const share = plan.spend ? cost / plan.spend : 0;
    const style = `background: linear-gradient(to right, #a9cbe6 ${100 * share}%, transparent 0) content-box`;
    const bar = name in plan.spending ? element("td", { className: "share", style }, percent(share)) : cell();
    return row([textCell(name), cell(fixed(cost, 2)), bar], { className });
  });
}

function drawComparison(own, other) {
  fillTable("comparison", ["", "Your plan", planName(other), "Change"], Object.entries(MEASURES), ([name, { title, format }]) => {
    const change = other[name] - own[name];
    const size = name === "met" ? `${fixed(100 * Math.abs(change), 1)} points` : format(Math.abs(change));
    const signed = /[1-9]/.test(size) ? `${change < 0 ? "−" : "+"}${size}` : "none";
    return row([proseCell(title), cell(format(own[name])), cell(format(other[name])), cell(signed)]);
  });
}

function drawBottlenecks({ plan, period, details: { stock, totals } }) {
  const { periods, fleet, carryOver, causes } = plan.front;
  const goods = carryOver ? "Stock" : "Supply";
  const titles = ["Period", "Delivered", "Still short", `${goods}, open depots`, `${goods}, closed depots`];
  titles.push(...(carryOver ? ["Carried over"] : []), "Capacity on the road", "Idle vehicles", "Held back by");
  fillTable("bottlenecks", titles, totals, ({ shipped, capacity, vehicles }, t) => {
    const short = plan.short[t];
    const heldWhere = (open) => sum(stock[t].filter((depot) => depot.routes > 0 === open).map((depot) => depot.held));
    const figures = [sum(shipped), sum(Object.values(short)), heldWhere(true), heldWhere(false)];
    if (carryOver) figures.push(sum(stock[t].map((depot) => depot.left)));
    figures.push(capacity);
    const cells = [
      textCell(periods[t]),
      ...figures.map((figure) => cell(amount(figure))),
      cell(fleet === null ? "no limit" : Math.max(0, fleet - vehicles)),
      proseCell(verdict(causes, short)),
    ];
    return row(cells, { className: t === period ? "current" : "" });
  });
  const shown = new Set(plan.short.flatMap((short) => mainCauses(short).map(([cause]) => cause)));
  const explained = Object.entries(causes).filter(([cause]) => shown.has(cause));
  const explain = ([, [name, meaning]]) => [element("strong", {}, name), `: ${meaning} `];
  byId("causes").replaceChildren(...explained.flatMap(explain), plan.isEstimate ? "The shares are estimated from a sample of the points." : "");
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

function drawNeed({ plan: { front }, details: { service } }) {
  const states = (site) => front.periods.map((_, t) => service(t, site));
  const points = pointSites(front).map((site) => {
    const shares = states(site).filter(Boolean).map((state) => state.share);
    return { site, mean: shares.length ? sum(shares) / shares.length : 2 };
  });
  points.sort((a, b) => a.mean - b.mean);
  fillTable("need", ["Point", ...front.periods], points, ({ site }) => row([proseCell(front.names[site]), ...states(site).map(shareCell)]), firstRows(front));
}

/** The deeper the shortage, the darker the cell. */
function shareCell(state) {
  if (!state) return cell("–");
  const style = `background: rgba(230, 120, 20, ${(0.85 * (1 - state.share)).toFixed(2)})`;
  const title = `Gets ${amount(state.drop)}; still short ${amount(state.short)}`;
  return element("td", { style, title }, percent(state.share));
}

function drawRoutes({ plan: { front }, period, routes }) {
  const days = workingDays(front, routes);
  const count = front.byVehicle
    ? `${counted(routes.length, "trip")} by ${counted(days.length, "vehicle")}`
    : counted(routes.length, "route");
  byId("routes-title").textContent = `${routes.length ? count : "No vehicle leaves"} in period ${front.periods[period]}`;
  const columns = routeColumns(front);
  fillTable("routes", Object.keys(columns), days.flat(), (route) => {
    const cells = Object.entries(columns).map(([title, toCell]) => {
      const node = toCell(route);
      node.dataset.title = title;
      return node;
    });
    return row(cells, highlighting(front, [route]));
  });
}

/** Each column's title, and its cell for a route. */
function routeColumns(front) {
  const { names, byVehicle } = front;
  const shiftUsed = ({ worked, vehicle: { shift } }) => (shift === null ? "–" : `${duration(front, worked)} of ${duration(front, shift)}`);
  const stops = (route) => route.stops.map((site, stop) => `${names[site]}\u00a0(${amount(route.drops[stop])})`);
  return {
    Route: (route) => cell(route.number),
    Depot: ({ depot }) => depotCell(front, depot),
    Vehicle: (route) => textCell(byVehicle ? vehicleName(route) : route.vehicle.id),
    ...(byVehicle && { Trip: (route) => cell(route.trip) }),
    Load: (route) => cell(`${amount(sum(route.drops))} of ${amount(route.vehicle.capacity)}`),
    Distance: (route) => cell(fixed(route.distance, 1)),
    Leaves: (route) => cell(timeOfDay(front, route.leaves)),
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

function drawPlans({ plans, allowed }, choose) {
  const columns = Object.fromEntries(Object.entries(MEASURES).map(([name, { title, format }]) => [title, (plan) => format(plan[name])]));
  const answer = (truth) => (truth ? "yes" : "no");
  if (plans.some((plan) => plan.proven)) columns.Proven = (plan) => answer(plan.proven);
  if (plans.some((plan) => !plan.routes)) columns["Routes in this page"] = (plan) => answer(plan.routes);
  const toRow = (plan) => {
    const cells = [textCell(element("button", {}, planName(plan))), ...Object.values(columns).map((text) => cell(text(plan)))];
    return row(cells, { plan, onclick: () => choose(plan) });
  };
  fillTable("plans", ["Plan", ...Object.keys(columns)], allowed, toRow, Infinity);
}
