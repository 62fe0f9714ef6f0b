// Formatting and small helpers. Users' text reaches the page through textContent or chartText alone.

const INK = "#1c2733";
const FAINT = "#b4bdc7";
const EXCLUDED = "#dde2e8";
const OVERLAY = "#cc79a7";
const OWN = "#009e73";
const MEASURES = {
  met: { title: "Demand met", format: (value) => percent(value, 1) },
  spend: { title: "Money spent", format: (value) => fixed(value, 2) },
  penalty: { title: "Shortage penalty", format: (value) => fixed(value, 2) },
  cost: { title: "Cost", format: (value) => fixed(value, 2) },
  time: { title: "Time", format: (value) => fixed(value, 2) },
  disutility: { title: "Disutility", format: (value) => fixed(value, 3) },
};
// A finger on a chart scrolls the page, until the chart's own button for panning is pressed.
const BY_TOUCH = matchMedia("(pointer: coarse)").matches;
const CHART_CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  doubleClick: "reset",
  displayModeBar: BY_TOUCH || "hover",
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "pan2d", "resetScale2d", ...(BY_TOUCH ? [] : ["zoom2d", "toImage"])]],
};
const CHART_LAYOUT = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
  hovermode: "closest",
  hoverlabel: { bgcolor: "#fff", bordercolor: FAINT, font: { color: INK }, align: "left" },
  showlegend: false,
  dragmode: BY_TOUCH ? false : "zoom",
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
const bold = (text) => element("b", {}, text);

/** Rounding never turns a shortage into 100%. */
function percent(share, digits = 0) {
  const highest = share < 1 - 1e-6 ? 100 - 10 ** -digits : 100;
  return `${fixed(Math.min(100 * share, highest), digits)}%`;
}

/** As working_day.py's TimeFormat writes them. A tick is a minute, or else a hundredth of the instance's unit. */
function timeOfDay(front, ticks) {
  if (!front.inHours) return duration(front, ticks);
  const minutes = front.dayStarts + ticks;
  const days = Math.floor(minutes / (24 * 60));
  return hoursAndMinutes(minutes % (24 * 60)).padStart(5, "0") + (days ? ` +${counted(days, "day")}` : "");
}

const duration = (front, ticks) => (front.inHours ? hoursAndMinutes(ticks) : fixed(ticks / 100, 2));

/** Plotly reads a subset of HTML in labels. */
function chartText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
