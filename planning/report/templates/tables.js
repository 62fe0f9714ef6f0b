// The tables on the chosen plan, and the list of plans.

const FIRST_ROWS = 100;
const CAUSES = {
  supply: "supply",
  vehicles: "vehicle capacity",
  depots: "choice of depots",
  earlier: "earlier periods",
  unsent: "left unsent",
};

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

function drawBottlenecks({ plan, period, schedule }) {
  const { periods, supply, fleet } = plan.front;
  const titles = ["Period", "Delivered", "Still short", "Supply, open depots", "Supply, closed depots"];
  titles.push("Capacity on the road", "Idle vehicles", "Held back by");
  fillTable("bottlenecks", titles, schedule, (routes, t) => {
    const { columns, short } = plan.periods[t];
    const supplyWhere = (open) =>
      sum(supply.filter((_, depot) => columns.depot.includes(depot) === open).map((amounts) => amounts[t]));
    const capacity = sum(routes.map((route) => route.vehicle.capacity));
    const figures = [sum(columns.drops), sum(Object.values(short)), supplyWhere(true), supplyWhere(false), capacity];
    const cells = [
      textCell(periods[t]),
      ...figures.map((figure) => cell(amount(figure))),
      cell(fleet === null ? "no limit" : fleet - routes.length),
      proseCell(verdict(short)),
    ];
    return row(cells, { className: t === period ? "current" : "" });
  });
}

function verdict(short) {
  const total = sum(Object.values(short));
  const shares = Object.entries(short).map(([cause, lack]) => [CAUSES[cause], lack / total]);
  const causes = shares.filter(([, share]) => share >= 0.005).sort((a, b) => b[1] - a[1]);
  if (causes.length > 1) return causes.map(([cause, share]) => `${cause}\u00a0${percent(share)}`).join(", ");
  return causes.length ? causes[0][0] : "nothing: all need is met";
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
  const routes = schedule[period];
  byId("routes-title").textContent = `${counted(routes.length, "route")} in period ${front.periods[period]}`;
  fillTable("routes", ["#", "Depot", "Vehicle", "Load", "Distance", "Back at", "Stops"], routes, (route, index) => {
    const { vehicle } = route;
    const stops = route.stops.map((site, stop) => `${front.sites[site].id}\u00a0(${amount(route.drops[stop])})`);
    const cells = [
      cell(index + 1),
      textCell(element("span", { style: `color: ${depotColour(route.depot)}` }, "■ "), front.sites[route.depot].id),
      textCell(vehicle.id),
      cell(`${amount(sum(route.drops))} of ${amount(vehicle.capacity)}`),
      cell(fixed(route.distance, 1)),
      cell(fixed(route.back, 2)),
      proseCell(stops.join(" → ")),
    ];
    return row(cells, {
      onmouseenter: () => highlightRoute(front, route),
      onmouseleave: () => highlightRoute(front, null),
    });
  });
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
