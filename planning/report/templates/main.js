// The page's state, and the controls that change it.

const fronts = JSON.parse(byId("content").textContent);
fronts.forEach((front, index) => {
  front.isOverlay = index > 0;
  for (const plan of front.plans) plan.front = front;
});
const plans = fronts.flatMap((front) => front.plans);
const segments = fronts.flatMap((front) => front.segments.map((pair) => pair.map((number) => front.plans[number - 1])));
// `word` is the named plan that was last asked for; it is picked afresh when the limits change.
const state = { plans, segments, limits: {}, allowed: plans, plan: null, word: null, period: 0, axes: null };

/** Named plans come from the overlay only when the limits leave nothing else. */
function candidates() {
  const own = state.allowed.filter((plan) => !plan.front.isOverlay);
  return own.length ? own : state.allowed;
}

function choose(plan, word = null) {
  if (plan.front !== state.plan?.front) offerPeriods(plan.front);
  const schedule = routesOf(plan);
  Object.assign(state, { plan, word, schedule, served: service(plan), stock: depotStock(plan.front, schedule) });
  showChoice();
  drawCosts(state);
  drawNeed(state);
  markPlan(plan);
  return Promise.all([drawFront(state), showPeriod(Math.min(state.period, plan.periods.length - 1))]);
}

function chooseNamed(word) {
  return choose(namedPlan(candidates(), word), word);
}

function showChoice() {
  const { plan } = state;
  const words = Object.keys(PICKS).filter((word) => namedPlan(candidates(), word) === plan);
  byId("plan-name").textContent = [planName(plan), words.join(", ")].filter(Boolean).join(": ");
  for (const [name, { format }] of Object.entries(MEASURES)) byId(`plan-${name}`).textContent = format(plan[name]);
  const command = `mmrlrp sheets ${plan.front.isOverlay ? "OVERLAY" : "FRONT"} --plan ${plan.number} --out DIR`;
  byId("plan-command").replaceChildren("Route sheets: ", element("code", {}, command));
  for (const button of byId("picks").children) {
    button.ariaPressed = words.includes(button.value);
    button.disabled = !state.allowed.length;
  }
}

function offerPeriods(front) {
  const buttons = front.periods.map((name, t) => element("button", { onclick: () => showPeriod(t) }, name));
  byId("periods").replaceChildren(...buttons);
}

function showPeriod(period) {
  state.period = period;
  [...byId("periods").children].forEach((button, t) => (button.ariaPressed = t === period));
  drawBottlenecks(state);
  drawRoutes(state);
  return drawMap(state);
}

function applyLimits() {
  const given = [...byId("limits").elements].filter((input) => input.value !== "");
  const limits = Object.fromEntries(given.map((input) => [input.name, input.valueAsNumber]));
  state.limits = limits;
  state.allowed = plans.filter((plan) => withinLimits(plan, limits));
  drawPlans(state, choose);
  const count = state.allowed.length;
  byId("within").classList.toggle("alert", !count);
  byId("within").textContent = count
    ? `${count} of ${counted(plans.length, "plan")} within the limits. Click a dot to see its plan.`
    : "No plan is within these limits. The last one picked is still shown.";
  const keep = !count || (!state.word && state.allowed.includes(state.plan));
  return keep && state.plan ? choose(state.plan, state.word) : chooseNamed(state.word ?? "cheapest");
}

async function start() {
  const pick = (word) => element("button", { value: word, onclick: () => chooseNamed(word) }, word);
  const readAxes = () => (state.axes = byId("axes").value.split(" "));
  byId("picks").append(...Object.keys(PICKS).map(pick));
  byId("axes").onchange = () => {
    readAxes();
    drawFront(state);
  };
  // A browser may refill the form on reloading, and the page opens without limits.
  byId("limits").reset();
  byId("limits").oninput = applyLimits;
  readAxes();
  await applyLimits();
  byId("front").on("plotly_click", ({ points }) => choose(plans[points[0].customdata]));
  document.body.dataset.ready = "true";
}

start();
