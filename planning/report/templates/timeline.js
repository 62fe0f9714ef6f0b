// Each vehicle's day in the chosen period, and the stock at each depot.

const HOUR_STEPS = [5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440];

function drawTimeline({ plan, period, routes }) {
  const { front } = plan;
  const days = workingDays(front, routes);
  byId("timeline-title").textContent = `Each vehicle's day in period ${front.periods[period]}`;
  if (!days.length) return byId("timeline").replaceChildren(element("caption", {}, "No vehicle leaves."));
  const shiftEnd = ([{ leaves, vehicle }]) => (vehicle.shift === null ? 0 : leaves + vehicle.shift);
  const start = days.reduce((least, day) => Math.min(least, day[0].leaves), Infinity);
  const back = days.reduce((most, day) => Math.max(most, day.at(-1).back), start + 1);
  // A shift far longer than any day would squeeze the trips into a corner.
  const end = days.reduce((most, day) => (shiftEnd(day) - start > 8 * (back - start) ? most : Math.max(most, shiftEnd(day))), back);
  const share = (time) => `${(100 * time) / (end - start)}%`;
  const mark = (className, time, properties = {}, ...content) => {
    const node = element("span", { className, ...properties }, ...content);
    node.style.left = share(time - start);
    return node;
  };
  const ticks = timeTicks(front, start, end);
  const track = (day) => {
    const marks = day.flatMap((route) => {
      const times = `${timeOfDay(front, route.leaves)} to ${timeOfDay(front, route.back)}`;
      const style = `width: ${share(route.back - route.leaves)}; background: ${depotColour(route.depot)}`;
      const calls = route.stops.map((site, stop) => {
        const title = `${timeOfDay(front, route.arrivals[stop])} ${front.names[site]}: ${amount(route.drops[stop])}`;
        return mark("call", route.arrivals[stop], { title });
      });
      return [mark("trip", route.leaves, { style, title: `Route ${route.number} from ${front.names[route.depot]}, ${times}` }), ...calls];
    });
    if (shiftEnd(day) && shiftEnd(day) <= end) marks.push(mark("shift-end", shiftEnd(day), { title: "The shift ends" }));
    return element("div", { className: "track" }, ...ticks.map((time) => mark("rule", time)), ...marks);
  };
  const axis = element("div", { className: "track" }, ...ticks.map((time) => mark("tick", time, {}, timeOfDay(front, time).split(" ")[0])));
  fillTable("timeline", ["Vehicle", axis, "Back at"], days, (day) => {
    const name = front.byVehicle ? vehicleName(day[0]) : `Route ${day[0].number}`;
    const cells = [textCell(name), element("td", { className: "day" }, track(day)), cell(timeOfDay(front, day.at(-1).back))];
    return row(cells, highlighting(front, day));
  });
}

/** Round times, as many as the page's width has room for. */
function timeTicks(front, start, end) {
  const least = (end - start) / (innerWidth < 600 ? 3 : 7);
  const power = (unit) => [1, 2, 5, 10].map((digit) => digit * unit * 10 ** Math.max(0, Math.floor(Math.log10(least / unit))));
  const step = (front.inHours ? [...HOUR_STEPS, ...power(6000)] : power(1)).find((each) => each >= least);
  const offset = front.dayStarts;
  const first = Math.ceil((start + offset) / step) * step - offset;
  return Array.from({ length: Math.floor((end - first) / step) + 1 }, (_, k) => first + k * step);
}

function drawStock({ plan, period, details: { stock } }) {
  const { front } = plan;
  byId("stock-title").textContent = `Stock at each depot in period ${front.periods[period]}`;
  const most = stock.flat().reduce((largest, { held }) => Math.max(largest, held), 0) || 1;
  const history = (depot) =>
    stock.map((states, t) => {
      const { held, shipped, left } = states[depot];
      const cut = held ? (100 * Math.min(shipped, held)) / held : 0;
      const fill = `linear-gradient(to top, ${depotColour(depot)} ${cut}%, ${FAINT} 0)`;
      const title = `Period ${front.periods[t]}: has ${amount(held)}, ships ${amount(shipped)}, leaves ${amount(left)}`;
      return element("span", { title, className: t === period ? "now" : "", style: `height: ${(100 * held) / most}%; background: ${fill}` });
    });
  const titles = ["Depot", "At the start", "Arrives", "Ships", front.carryOver ? "Carried over" : "Left, and lost", "Each period"];
  fillTable("stock", titles, [...front.depots.keys()], (depot) => {
    const { opening, arrives, shipped, left } = stock[period][depot];
    const figures = [opening, arrives, shipped, left].map((figure) => cell(amount(figure)));
    return row([depotCell(front, depot), ...figures, cell(element("div", { className: "history" }, ...history(depot)))]);
  }, firstRows(front));
  byId("stock-note").textContent =
    "A bar is what the depot has in a period: the coloured part is shipped, and the grey part " +
    (front.carryOver ? "stays for the next." : "is lost, since carry_over is off.");
}
