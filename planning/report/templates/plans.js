// Choosing among plans.

const OBJECTIVES = ["time", "cost", "disutility"];
const PICKS = { cheapest: "cost", fastest: "time", fairest: "disutility", balanced: null };
const SHOWN_ROUNDING = { time: 0.005, cost: 0.005, spend: 0.005, disutility: 0.0005 };

const planName = (plan) => ({ front: `Plan ${plan.number}`, overlay: `Overlay plan ${plan.number}`, own: "Your plan" })[plan.front.role];

/** A limit typed as the page shows a value admits that value. */
function withinLimits(plan, limits) {
  const capped = Object.entries(SHOWN_ROUNDING).every(([name, rounding]) => plan[name] <= (limits[name] ?? Infinity) + rounding);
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
