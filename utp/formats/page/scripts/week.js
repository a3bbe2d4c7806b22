// The week grid of a group, a teacher, a room, a course or everything.

// Past this many columns in a week, a list reads better than a grid.
const MOST_LANES = 24;

function weekView(route) {
  const { entity, week } = route;
  const weeks = byWeek(entity.sessions);
  const busy = range(horizon.weeks, 1).filter((number) => weeks[number - 1].length);
  const shown = week !== "all" ? [week] : busy.length ? busy : [1];
  const plans = shown.map((number) => planOf(number, weeks[number - 1]));
  const as = route.as ?? (plans.some((plan) => sum(plan.days, (day) => day.lanes) > MOST_LANES) ? "list" : "grid");
  const layout = (name, text) =>
    h("a", { id: `as-${name}`, href: link({ ...route.fields, as: name }), "aria-current": as === name }, text);
  return [
    heading(
      KINDS[entity.kind] ?? "Week by week",
      entity.title,
      entityFacts(entity),
      h("nav.switch.layouts", { "aria-label": "Layout" }, layout("grid", "Grid"), layout("list", "List")),
      h("button.button", { type: "button", onclick: () => print() }, "Print"),
    ),
    weekStrip(route, weeks),
    plans.map((plan) => weekSheet(plan, as, route)),
    strays(entity.sessions, route),
  ];
}

function entityFacts(entity) {
  const placed = onGrid(entity.sessions);
  return dotted(
    entity.name !== entity.title && entity.name,
    entity.unknown && "not in the model",
    entity.size && plural(entity.size, "student"),
    entity.seats && plural(entity.seats, "seat"),
    plural(placed.length, "session"),
    `${amountText(slotsOf(placed))} in the term`,
  );
}

function weekStrip({ entity, week, fields }, weeks) {
  const top = most(weeks, slotsOf) || 1;
  const to = (number) => link({ ...fields, week: number });
  function step(id, number, label, arrow) {
    const possible = week !== "all" && number >= 1 && number <= horizon.weeks;
    return h("a.step", { id, href: possible && to(number), "aria-label": possible && label }, arrow);
  }
  function tab(list, n) {
    const broken = list.some(isBroken);
    const label = dotted(`Week ${n + 1}`, plural(list.length, "session"), broken && "breaks a hard rule");
    return h(
      "a",
      {
        id: `week-${n + 1}`,
        href: to(n + 1),
        title: label,
        "aria-label": label,
        "aria-current": week === n + 1,
        tabindex: week !== "all" && week !== n + 1 && -1,
        "--share": slotsOf(list) / top,
      },
      h("span", null, n + 1, broken && h("b.alarm", null, "!")),
    );
  }
  return (
    horizon.weeks > 1 &&
    h(
      "nav.strip",
      { "aria-label": "Weeks" },
      step("earlier", week - 1, "Previous week", "‹"),
      h("div.weeks", null, weeks.map(tab)),
      step("later", week + 1, "Next week", "›"),
      entity.sessions.length <= MOST_AT_ONCE &&
        h(
          "a.step",
          { id: "week-all", href: to("all"), "aria-label": "All weeks", "aria-current": week === "all" },
          "All",
        ),
    )
  );
}

function planOf(week, list) {
  const days = daysOf(week).map((day) => {
    const clusters = clustersOf(list.filter((session) => session.day === day));
    return { day, clusters, lanes: most(clusters, (cluster) => cluster.lanes) || 1 };
  });
  return { week, list, days };
}

function weekSheet({ week, list, days }, as, route) {
  const load = list.length ? dotted(plural(list.length, "session"), amountText(slotsOf(list))) : "No sessions";
  const ticks = axis.ticks.map((tick) =>
    h(`div.tick${horizon.minutes && tick === MIDNIGHT ? ".midnight" : ""}`, { "--at": axis.ofTick(tick) }, h("span", null, axis.label(tick))),
  );
  return h(
    `section.sheet.${as}`,
    { "data-week": week },
    h(
      "p.letterhead",
      null,
      h("b", null, route.entity.title),
      h("span", null, dotted(KINDS[route.entity.kind], termName)),
    ),
    h(
      "header",
      null,
      h("h2", null, `Week ${week} `, h("small", null, datesText(daysOf(week)))),
      h("p.facts", null, load),
    ),
    h(
      "div.scroller",
      null,
      h(
        "div.days",
        { "--rows": axis.ticks.length },
        h("div.hours", { "aria-hidden": true }, ticks),
        days.map((day) => dayColumn(day, route)),
      ),
    ),
  );
}

function dayColumn({ day, clusters, lanes }, route) {
  const closed = closedDays.has(day);
  return h(
    `div.day${closed ? ".closed" : ""}${isMoved(day) ? ".moved" : ""}`,
    { role: "group", "aria-label": dayText(day), "--breadth": lanes },
    h("h3", null, `${weekdayText(day)} `, h("span", null, dotted(dateText(day), closed && "closed"))),
    h(
      "div.column",
      null,
      clusters.map((cluster) =>
        h(
          "div.cluster",
          { "--count": cluster.places.length },
          cluster.places.map((each) => card(each, cluster.lanes, route)),
        ),
      ),
    ),
  );
}

function card({ session, lane, width }, lanes, { entity, fields }) {
  const others = (list) => (list.length === 1 && list[0] === entity ? "" : titles(list));
  const [rooms, teachers, groups] = [session.rooms, session.teachers, session.groups].map(others);
  const state = isBroken(session) ? "broken" : session.breaches.length ? "costly" : "fine";
  const remark = { broken: "breaks a hard rule", costly: "has a cost" }[state];
  const label = dotted(session.course.title, session.detail, whenText(session), rooms, teachers, groups, remark);
  // In a course's own grid its name tells nothing apart.
  const [title, detail] =
    entity === session.course && session.detail ? [session.detail] : [session.course.title, session.detail];
  return h(
    `a.card.${state}`,
    {
      href: link({ ...fields, session: session.key }),
      title: label,
      "aria-label": label,
      "data-session": session.key,
      "--hue": session.course.hue,
      "--from": axis.ofSlot(session.from),
      "--to": axis.ofSlot(session.to),
      "--left": lane / lanes,
      "--width": width / lanes,
    },
    h(
      "span.lines",
      null,
      h("b", null, remark && mark(state === "broken"), title),
      h("span.time", null, timeText(session)),
      [dotted(detail, rooms), dotted(teachers, groups)].map((line) => (line ? h("span", null, line) : null)),
    ),
  );
}

const mark = (hard) => h(`i.mark.${hard ? "hard" : "soft"}`, { "aria-hidden": true }, hard ? "!" : "+");

function strays(list, { fields }) {
  const lost = offGrid(list);
  if (!lost.length) return null;
  const chips = h("ul.chips");
  const more = inBatches(chips, lost, (session) => chip(session, link({ ...fields, session: session.key })), 40);
  return h(
    "section.panel.strays",
    null,
    h("h2", null, `${plural(lost.length, "session")} not on the grid`),
    chips,
    more,
  );
}

const chip = (session, href) =>
  h("li", null, h("a", { href, "--hue": session.course.hue }, h("b", null, session.id), " ", whenText(session)));
