// Draws what the address asks for, whenever it changes.

const TABS = [
  { view: "term", label: "Term", draw: termView },
  { view: "week", label: "Weeks", draw: weekView },
  { view: "rooms", label: "Room use", draw: roomsView, hidden: !entities.room.length },
  { view: "load", label: "Teaching", draw: loadView, hidden: !entities.teacher.length },
  { view: "rules", label: "Rules", draw: rulesView },
];
const main = byId("view");
const panel = byId("session");
let route = readRoute();
let drawn = null;

const identity = () => link({ ...route.fields, lost: route.lost.join() });

function show() {
  const before = route;
  route = readRoute();
  if (panel.open) panel.close();
  // Opening or closing a session leaves the view as it is, with its scroll and its focus.
  if (identity() !== drawn) drawView(before);
  if (route.session) {
    const chosen = [...main.querySelectorAll(".card")].find((each) => each.dataset.session === route.session.key);
    main.querySelector(".chosen")?.classList.remove("chosen");
    chosen?.classList.add("chosen");
    chosen?.focus();
    fill(panel, sessionPanel(route.session, closeSession)).showModal();
  }
}

function drawView(before) {
  const focused = document.activeElement;
  const lost =
    route.lost.length > 0 && h("p.notice", { role: "alert" }, `This timetable has no ${route.lost.join(" and no ")}.`);
  fill(main, lost, TABS.find((tab) => tab.view === route.view).draw(route));
  drawTabs();
  markDirectory();
  const title = dotted(
    main.querySelector("h1").textContent,
    route.week && (route.week === "all" ? "all weeks" : `week ${route.week}`),
  );
  document.title = route.view === "term" ? termName : dotted(title, termName);
  if (drawn !== null) byId("spoken").textContent = title;
  drawn = identity();
  if (before.view !== route.view || before.entity !== route.entity) scrollTo(0, 0);
  if (!focused.isConnected) {
    const again = byId(/^week-\d/.test(focused.id) ? `week-${route.week}` : focused.id);
    (again?.hasAttribute("href") ? again : main).focus({ preventScroll: true });
  }
  const current = main.querySelector(".weeks [aria-current=true]");
  if (current) current.parentElement.scrollLeft = current.offsetLeft - current.parentElement.clientWidth / 2;
  if (route.rule) byId(`rule-${route.rule.key}`)?.focus();
}

function drawTabs() {
  fill(
    byId("tabs"),
    TABS.filter((tab) => !tab.hidden).map(({ view, label }) =>
      h(
        "a",
        { id: `tab-${view}`, href: link({ view }), "aria-current": view === route.view && "page" },
        label,
        view === "rules" &&
          violationCount > 0 &&
          h("b.count", { "aria-label": plural(violationCount, "violation") }, figure(violationCount)),
      ),
    ),
  );
}

/** Puts into the address what the view shows already. */
function remember(fields) {
  history.replaceState(null, "", link(fields));
  route = readRoute();
  drawn = identity();
}

function closeSession() {
  history.pushState(null, "", link(route.fields));
  show();
}

function shortcut(event) {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  if (panel.open) {
    if (event.key !== "Escape") return;
    event.preventDefault();
    closeSession();
  } else if (event.target !== searchBox && event.key === "/") {
    event.preventDefault();
    searchBox.focus();
    searchBox.select();
  } else if (event.target !== searchBox && !event.shiftKey) {
    const step = { ArrowLeft: "earlier", ArrowRight: "later" }[event.key];
    if (step) byId(step)?.click();
  }
}

addEventListener("hashchange", show);
addEventListener("keydown", shortcut);
panel.addEventListener("cancel", (event) => {
  event.preventDefault();
  closeSession();
});
panel.addEventListener("click", (event) => event.target === panel && closeSession());
byId("skip").addEventListener("click", () => main.focus());
startSearch();
show();
