// Segments: pairs of plans with the same routes, every mix of whose quantities is on the front.

/** The shares of the way along a segment between which it keeps to the limits, or null if it never does. */
function stretchWithin([one, other], limits) {
  let [start, end] = [0, 1];
  for (const [name, limit] of Object.entries(limits)) {
    // A mix meets at least the mixed share of demand, so the straight line errs on the safe side.
    const room = (plan) => (name === "met" ? 100 * plan.met - limit : limit + SHOWN_ROUNDING[name] - plan[name]);
    const [first, second] = [room(one), room(other)];
    if (first < 0 && second < 0) return null;
    if (first < 0) start = Math.max(start, first / (first - second));
    if (second < 0) end = Math.min(end, first / (first - second));
  }
  return start <= end ? [start, end] : null;
}

/** Other measures need not change evenly along a segment, so none is drawn against them. */
const showsSegments = (axes) => axes.slice(0, 2).every((name) => OBJECTIVES.includes(name));

function segmentTraces({ segments, limits, axes }) {
  if (!showsSegments(axes)) return [];
  const trace = (meta, shown, stretchOf, color) => {
    const along = (name) =>
      shown.flatMap(([one, other]) => [
        ...stretchOf([one, other]).map((share) => one[name] + share * (other[name] - one[name])),
        null,
      ]);
    return { meta, mode: "lines", x: along(axes[0]), y: along(axes[1]), line: { color, width: 2 }, hoverinfo: "skip" };
  };
  const within = (segment) => stretchWithin(segment, limits);
  const allowed = (isOverlay) => segments.filter((each) => isInOverlay(each[0]) === isOverlay && within(each));
  return [
    trace("excluded segments", Object.keys(limits).length ? segments : [], () => [0, 1], EXCLUDED),
    trace("overlay segments", allowed(true), within, OVERLAY),
    trace("segments", allowed(false), within, INK),
  ].filter(({ x }) => x.length);
}

function describeSegments({ segments, limits, plan, axes }) {
  if (!segments.length) return;
  const within = segments.filter((segment) => stretchWithin(segment, limits)).length;
  const partners = segments.filter((ends) => ends.includes(plan)).map((ends) => ends.find((end) => end !== plan));
  const sentences = [
    showsSegments(axes)
      ? "A line is a segment: its two plans share their routes, and every mix of their quantities is on the front too."
      : "Segments are drawn only against time, cost and disutility.",
    Object.keys(limits).length && `The limits keep all or part of ${within} of ${counted(segments.length, "segment")}.`,
    partners.length && `${planName(plan)} can be mixed with plan ${partners.map((each) => each.number).join(" or ")}.`,
  ];
  byId("segments").textContent = sentences.filter(Boolean).join(" ");
}
