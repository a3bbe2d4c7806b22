// Sets a day's sessions side by side where they overlap.

/** Gives runs of sessions that overlap, each as `{lanes, places}`. A place is `{session, lane, width}`, in lanes. */
function clustersOf(daySessions) {
  const clusters = [];
  let end = -1;
  for (const session of [...daySessions].sort((a, b) => a.from - b.from || b.to - a.to)) {
    if (session.from >= end) clusters.push({ lanes: [], places: [] });
    const { lanes, places } = clusters.at(-1);
    let lane = lanes.findIndex((taken) => taken.at(-1).to <= session.from);
    if (lane < 0) lane = lanes.push([]) - 1;
    lanes[lane].push(session);
    places.push({ session, lane, width: 1 });
    end = Math.max(end, session.to);
  }
  for (const { lanes, places } of clusters) {
    for (const place of places) {
      const clear = (other) => other.to <= place.session.from || other.from >= place.session.to;
      while (lanes[place.lane + place.width]?.every(clear)) place.width++;
    }
  }
  return clusters.map(({ lanes, places }) => ({ lanes: lanes.length, places }));
}
