// Addresses. They hold names and never positions, so that a link outlives a new solve.

const VIEWS = ["term", "week", "rooms", "load", "rules"];
// Every week of a whole campus at once would hold the browser up, and nobody could read it.
const MOST_AT_ONCE = 2000;

function link(fields) {
  const given = Object.entries(fields).filter(([, value]) => value != null);
  return `#${new URLSearchParams(given)}`.replaceAll("%3A", ":");
}

const weekFields = (entity, week) => ({ ...(entity.kind ? { [entity.kind]: entity.name } : { view: "week" }), week });
const weekLink = (entity, week, rest) => link({ ...weekFields(entity, week), ...rest });
const entityLink = (entity, week) => h("a", { href: weekLink(entity, week) }, entity.title);
const sessionLink = (session, entity = session.course) => weekLink(entity, session.week, { session: session.key });

/** What the address asks for. `lost` lists what it names that this page lacks; `fields` gives the view again. */
function readRoute() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const lost = [];
  function find(field, lookUp) {
    const found = asked.has(field) ? lookUp(asked.get(field)) : undefined;
    if (asked.has(field) && !found) lost.push(`${field} “${asked.get(field)}”`);
    return found;
  }
  const kind = Object.keys(KINDS).find((each) => asked.has(each));
  const session = find("session", (key) => sessionsByKey.get(key));
  let entity = find(kind, (name) => entities[kind].find((each) => each.name === name));
  let view = find("view", (name) => VIEWS.find((each) => each === name));
  if (!view) entity ??= session?.course;
  view = entity ? "week" : (view ?? "term");
  if (view !== "week") {
    const by = find("by", (name) => kindsInUse.find((each) => each === name));
    const rule = find("rule", (key) => rules.find((each) => each.key === key));
    return { view, by, rule, session, lost, fields: { view, by, rule: rule?.key } };
  }
  entity ??= everything;
  let week = find("week", (text) => weekNamed(text, entity));
  // A new solve may have moved the session, and the link is to the session.
  if (week !== "all") week = session?.week ?? week ?? byWeek(entity.sessions).findIndex((list) => list.length) + 1;
  week ||= 1;
  const as = find("as", (name) => ["grid", "list"].find((each) => each === name));
  return { view, entity, week, as, session, lost, fields: { ...weekFields(entity, week), as } };
}

function weekNamed(text, entity) {
  if (text === "all") return entity.sessions.length <= MOST_AT_ONCE && text;
  return /^\d+$/.test(text) && Number(text) <= horizon.weeks && Number(text);
}
