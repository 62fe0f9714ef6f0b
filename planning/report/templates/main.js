// The page's state, and the controls that change it.

const { fronts, opensOn, roads } = JSON.parse(byId("content").textContent);
const network = unpackRoads(roads, fronts[0].positions);
for (const front of fronts) {
  front.roads = front.onRoads ? network : null;
  for (const plan of front.plans) {
    const spend = sum(Object.values(plan.spending));
    Object.assign(plan, { front, spend, penalty: Math.max(0, plan.cost - spend) });
  }
}
const plans = fronts.flatMap((front) => front.plans);
const segments = fronts.flatMap((front) => front.segments.map((pair) => pair.map((number) => front.plans[number - 1])));
const ownPlan = plans.find((plan) => plan.front.role === "own");
// `word` is the named plan that was last asked for; it is picked afresh when the limits change.
const state = { plans, segments, limits: {}, allowed: plans, plan: null, word: null, period: 0, axes: null };

/** Named plans come from the overlay only when the limits leave nothing else, and are never the planner's own. */
function candidates() {
  const from = (role) => state.allowed.filter((plan) => plan.front.role === role);
  return from("front").length ? from("front") : from("overlay");
}

function choose(plan, word = null) {
  const changed = plan !== state.plan;
  if (plan.front !== state.plan?.front) offerPeriods(plan.front);
  Object.assign(state, { plan, word });
  showChoice();
  markPlan(plan);
  if (ownPlan) drawComparison(ownPlan, plan === ownPlan ? namedPlan(fronts[0].plans, "cheapest") : plan);
  return Promise.all([drawFront(state), changed && showDetails(plan)]);
}

function chooseNamed(word) {
  return choose(namedPlan(candidates(), word), word);
}

function showChoice() {
  const { plan } = state;
  const words = Object.keys(PICKS).filter((word) => namedPlan(candidates(), word) === plan);
  byId("plan-name").textContent = [planName(plan), words.join(", ")].filter(Boolean).join(": ");
  for (const [name, { format }] of Object.entries(MEASURES)) byId(`plan-${name}`).textContent = format(plan[name]);
  // A plan that breaks a rule never reaches a driver.
  byId("open-sheets").disabled = !plan.routes || plan.broken > 0;
  for (const button of byId("picks").children) {
    const isOwn = button.value === "yours";
    button.ariaPressed = isOwn ? plan === ownPlan : words.includes(button.value);
    button.disabled = !isOwn && !candidates().length;
  }
}

function showDetails(plan) {
  drawCosts(state);
  document.body.classList.toggle("without-routes", !plan.routes);
  if (!plan.routes) {
    const command = `mmrlrp report ${plan.front.role.toUpperCase()} --show ${plan.number}`;
    return byId("left-out-commands").replaceChildren(element("code", {}, command), " puts them in, and ", sheetsCommand(plan), " writes them as sheets.");
  }
  state.details = planDetails(plan);
  drawNeed(state);
  return showPeriod(Math.min(state.period, plan.front.periods.length - 1));
}

function offerPeriods(front) {
  const buttons = front.periods.map((name, t) => element("button", { onclick: () => showPeriod(t) }, name));
  byId("periods").replaceChildren(...buttons);
}

function showPeriod(period) {
  Object.assign(state, { period, routes: state.details.routesIn(period) });
  [...byId("periods").children].forEach((button, t) => (button.ariaPressed = t === period));
  for (const draw of [drawBottlenecks, drawRoutes, drawTimeline, drawStock]) draw(state);
  return drawMap(state);
}

function applyLimits() {
  const given = [...byId("limits").elements].filter((input) => input.value !== "");
  const limits = Object.fromEntries(given.map((input) => [input.name, input.valueAsNumber]));
  state.limits = limits;
  state.allowed = plans.filter((plan) => plan === ownPlan || withinLimits(plan, limits));
  drawPlans(state, choose);
  const [count, all] = [state.allowed, plans].map((list) => list.filter((plan) => plan !== ownPlan).length);
  byId("within").classList.toggle("alert", !count);
  byId("within").textContent = count
    ? `${count} of ${counted(all, "plan")} within the limits. Click a dot to see its plan.`
    : "No plan is within these limits. The last one picked is still shown.";
  const plan = state.plan ?? fronts[0].plans[opensOn - 1];
  const keep = !count || (!state.word && state.allowed.includes(plan));
  return keep ? choose(plan, state.word) : chooseNamed(state.word ?? "cheapest");
}

async function start() {
  const pick = (word, onclick = () => chooseNamed(word)) => element("button", { value: word, onclick }, word);
  const readAxes = () => (state.axes = byId("axes").value.split(" "));
  byId("picks").append(...Object.keys(PICKS).map((word) => pick(word)), ...(ownPlan ? [pick("yours", () => choose(ownPlan))] : []));
  byId("axes").onchange = () => {
    readAxes();
    drawFront(state);
  };
  // A browser may refill the form on reloading, and the page opens without limits.
  byId("limits").reset();
  byId("limits").oninput = applyLimits;
  byId("open-sheets").onclick = () => openSheets(state);
  byId("close-sheets").onclick = () => showSheets(false);
  byId("print").onclick = () => print();
  readAxes();
  await applyLimits();
  byId("front").on("plotly_click", ({ points }) => choose(plans[points[0].customdata]));
  byId("map").on("plotly_relayout", () => state.plan.routes && (isLarge(state.plan.front) ? drawMap(state) : drawLabels(state.plan.front)));
  document.body.dataset.ready = "true";
}

start();
