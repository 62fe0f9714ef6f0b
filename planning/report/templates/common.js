// Formatting and small helpers. Users' text reaches the page through textContent or chartText alone.

const INK = "#1c2733";
const FAINT = "#b4bdc7";
const EXCLUDED = "#dde2e8";
const OVERLAY = "#cc79a7";
const MEASURES = {
  time: { title: "Time", format: (value) => fixed(value, 2) },
  cost: { title: "Cost", format: (value) => fixed(value, 2) },
  disutility: { title: "Disutility", format: (value) => fixed(value, 3) },
  met: { title: "Demand met", format: (value) => percent(value, 1) },
};
const CHART_CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const CHART_LAYOUT = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
  hovermode: "closest",
  hoverlabel: { bgcolor: "#fff", bordercolor: FAINT, font: { color: INK }, align: "left" },
  showlegend: false,
};
const FIXED_FORMATS = [0, 1, 2, 3].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const fixed = (value, digits) => FIXED_FORMATS[digits].format(value);
const amount = new Intl.NumberFormat("en", { maximumFractionDigits: 2 }).format;
const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;
const hoursAndMinutes = (minutes) => `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
const siteLabel = (site) => (site.name && site.name !== site.id ? `${site.id} ${site.name}` : site.id);

/** Rounding never turns a shortage into 100%. */
function percent(share, digits = 0) {
  const highest = share < 1 - 1e-6 ? 100 - 10 ** -digits : 100;
  return `${fixed(Math.min(100 * share, highest), digits)}%`;
}

/** On the clock where the day has a start, as in the route sheets. */
function timeOfDay(front, hours) {
  if (front.dayStarts === null) return fixed(hours, 2);
  const minutes = front.dayStarts + Math.round(60 * hours);
  const days = Math.floor(minutes / (24 * 60));
  return hoursAndMinutes(minutes % (24 * 60)).padStart(5, "0") + (days ? ` +${counted(days, "day")}` : "");
}

function duration(front, hours) {
  return front.dayStarts === null ? fixed(hours, 2) : hoursAndMinutes(Math.round(60 * hours));
}

/** Plotly reads a subset of HTML in labels. */
function chartText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
