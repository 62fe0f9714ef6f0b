// Choosing among plans, and what follows from a plan's quantities.

const OBJECTIVES = ["time", "cost", "disutility"];
const PICKS = { cheapest: "cost", fastest: "time", fairest: "disutility", balanced: null };
const NEGLIGIBLE = 2e-3;
const SHOWN_ROUNDING = { time: 0.005, cost: 0.005, disutility: 0.0005 };

const planName = (plan) => `${plan.front.isOverlay ? "Overlay plan" : "Plan"} ${plan.number}`;

/** A limit typed as the page shows a value admits that value. */
function withinLimits(plan, limits) {
  const capped = OBJECTIVES.every((name) => plan[name] <= (limits[name] ?? Infinity) + SHOWN_ROUNDING[name]);
  return capped && parseFloat(MEASURES.met.format(plan.met)) >= (limits.met ?? 0);
}

/** The same choice as Front.pick, among the given plans. */
function namedPlan(plans, word) {
  const objective = PICKS[word];
  const scores = objective
    ? plans.map((plan) => [objective, ...OBJECTIVES].map((name) => plan[name]))
    : regrets(plans);
  const precedes = (a, b) => a.map((value, k) => value - b[k]).find((difference) => difference !== 0) < 0;
  return plans[scores.reduce((best, score, index) => (precedes(score, scores[best]) ? index : best), 0)];
}

function regrets(plans) {
  const ranges = OBJECTIVES.map((name) => valueRange(plans, name));
  return plans.map((plan) => {
    const scaled = ranges.map(([low, high], k) => (plan[OBJECTIVES[k]] - low) / (high - low || 1));
    return [Math.max(...scaled), sum(scaled)];
  });
}

function valueRange(plans, name) {
  const values = plans.map((plan) => plan[name]);
  return [Math.min(...values), Math.max(...values)];
}

/** [period][route], from the columns in which the page stores them. */
function routesOf(plan) {
  return plan.periods.map(({ columns }) => {
    let end = 0;
    return columns.stopCount.map((count, route) => {
      const start = end;
      end += count;
      return {
        number: route + 1,
        depot: columns.depot[route],
        vehicle: plan.front.vehicles[columns.vehicle[route]],
        unit: columns.unit?.[route],
        trip: columns.trip?.[route] ?? 1,
        leaves: columns.leaves?.[route],
        distance: columns.distance[route],
        back: columns.back[route],
        stops: columns.stops.slice(start, end),
        drops: columns.drops.slice(start, end),
      };
    });
  });
}

const vehiclesUsed = (routes) => routes.filter((route) => route.trip === 1).length;

/** [period][depot]: what it has to ship from, what it ships, and what it carries over. */
function depotStock({ depots, carryOver }, schedule) {
  let kept = depots.map((depot) => depot.stock);
  return schedule.map((routes, t) => {
    const states = depots.map(({ supply }, depot) => {
      const own = routes.filter((route) => route.depot === depot);
      const [held, shipped] = [kept[depot] + supply[t], sum(own.map((route) => sum(route.drops)))];
      return { routes: own.length, held, shipped, kept: carryOver ? Math.max(0, held - shipped) : 0 };
    });
    kept = states.map((state) => state.kept);
    return states;
  });
}

/** [point][period]: what it gets, what it still lacks and its share of need met; null while it is inactive. */
function service(plan) {
  const { need, depotCount } = plan.front;
  const drops = need.map((row) => row.map(() => 0));
  plan.periods.forEach(({ columns }, t) => {
    columns.stops.forEach((site, stop) => (drops[site - depotCount][t] += columns.drops[stop]));
  });
  return need.map((row, point) => {
    let received = 0;
    return row.map((needed, t) => {
      if (needed === null) return null;
      received += drops[point][t];
      const short = needed - received > NEGLIGIBLE ? needed - received : 0;
      return { drop: drops[point][t], short, share: short ? received / needed : 1 };
    });
  });
}
