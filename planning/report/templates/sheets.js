// The chosen plan's route sheets, to read or print. They are those of sheets.html, and a test holds the two equal.

const MOST_SHEET_ROWS = 6000;

function sheetSections(plan, details, period) {
  const { front } = plan;
  const routes = details.routesIn(period);
  const calls = new Uint16Array(front.names.length);
  for (const route of routes) for (const site of route.stops) calls[site]++;
  return workingDays(front, routes).map((day) => {
    const { always, emptyStop } = front.sheetNotes;
    const hasEmptyStop = day.some((route) => route.drops.some((drop) => amount(drop) === "0"));
    const tables = day.map((route) => {
      const body = element("tbody", {}, ...sheetRows(front, route, calls, (site) => details.service(period, site)));
      return element("table", {}, sheetHead(plan, period, day, route), body);
    });
    return element("section", {}, ...tables, element("p", { className: "note" }, `${always} ${hasEmptyStop ? emptyStop : ""}`));
  });
}

function sheetHead(plan, period, day, route) {
  const { front } = plan;
  const { vehicle, number } = route;
  const which = front.byVehicle ? `${vehicleName(route)}, trip ${route.trip} of ${day.length}` : `route ${number}, ${vehicle.id}`;
  const source = `${front.name}, ${planName(plan).toLowerCase()}${front.byVehicle ? `, route ${number}` : ""}`;
  const { reload_time } = front.depots[route.depot];
  const facts = ["Load ", bold(amount(sum(route.drops))), ` of ${amount(vehicle.capacity)} at `, bold(front.names[route.depot])];
  facts.push(`. ${counted(route.stops.length, "stop")}, distance ${amount(route.distance)}. `);
  if (front.byVehicle && route.trip === 1) {
    const shift = vehicle.shift === null ? "" : ` of a shift of ${duration(front, vehicle.shift)}`;
    facts.push("Works ", bold(duration(front, day.at(-1).worked)), `${shift}.`);
  } else if (route.trip > 1 && reload_time !== null) facts.push(`Reloading takes ${duration(front, reload_time)}.`);
  const title = element("h2", {}, `Period ${front.periods[period]}, ${which} `, element("small", {}, source));
  const columns = { Stop: "stop", Place: "", Time: "figure", Deliver: "figure", "Still short": "figure", Delivered: "blank", Signed: "blank" };
  return element(
    "thead",
    {},
    row([element("td", { colSpan: 7, className: "heading" }, title, element("p", {}, ...facts))]),
    row(Object.entries(columns).map(([name, className]) => element("th", { className }, name))),
  );
}

function sheetRows(front, route, calls, service) {
  const figure = (content) => element("td", { className: "figure" }, content);
  const blank = () => element("td", { className: "blank" });
  const place = (site) => {
    const notes = [front.details[site], ...(calls[site] > 1 ? ["Another trip calls here too"] : [])];
    return element("td", { className: "place" }, bold(front.names[site]), ...notes.flatMap((note) => [" ", element("small", {}, note)]));
  };
  const atDepot = (word, time) =>
    row([cell(word), place(route.depot), figure(timeOfDay(front, time)), element("td", { colSpan: 4 })], { className: "depot" });
  const stops = route.stops.map((site, stop) => {
    const figures = [timeOfDay(front, route.arrivals[stop]), bold(amount(route.drops[stop])), amount(service(site).short)];
    return row([cell(stop + 1), place(site), ...figures.map(figure), blank(), blank()]);
  });
  return [atDepot("Leave", route.leaves), ...stops, atDepot("Back", route.back)];
}

/** Takes the place of the report, so that the browser's own Print prints the sheets too. */
function openSheets({ plan, details, period }) {
  const { periods } = plan.front;
  const rowsIn = (t) => sum(details.routesIn(t).map((route) => route.stops.length + 2));
  const choice = byId("sheet-periods");
  choice.replaceChildren(new Option("all periods", "all"), ...periods.map((name, t) => new Option(`period ${name}`, t)));
  choice.value = details.rowCount > MOST_SHEET_ROWS ? period : "all";
  choice.onchange = () => {
    const all = choice.value === "all";
    const fits = (all ? details.rowCount : rowsIn(+choice.value)) <= MOST_SHEET_ROWS;
    const wanted = !fits ? [] : all ? [...periods.keys()] : [+choice.value];
    const sections = wanted.flatMap((t) => sheetSections(plan, details, t));
    byId("sheet-pages").replaceChildren(...sections);
    byId("print").disabled = !sections.length;
    byId("sheet-note").replaceChildren(
      fits ? `${planName(plan)}: ${counted(sections.length, "sheet")}. ` : "These sheets are too many to print from here. ",
      ...(plan.front.role === "own" ? [] : ["As files, with tables and a map layer: ", sheetsCommand(plan)]),
    );
  };
  choice.onchange();
  showSheets(true);
}

function showSheets(shown) {
  document.body.classList.toggle("printing", shown);
  byId(shown ? "close-sheets" : "open-sheets").focus();
  scrollTo(0, 0);
  if (!shown) dispatchEvent(new Event("resize"));
}

function sheetsCommand(plan) {
  return element("code", {}, `mmrlrp sheets ${plan.front.role.toUpperCase()} --plan ${plan.number} --out DIR`);
}
