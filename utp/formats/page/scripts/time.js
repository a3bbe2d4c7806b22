// Times, dates and lengths in words, and the stretch of the day that the grids show.

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const twoDigits = (number) => String(number).padStart(2, "0");
const clockText = (minutes) => `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
const weekdayText = (day) => horizon.weekdays[day % horizon.days];
const daysOf = (week) => range(horizon.days, (week - 1) * horizon.days);

// Not through Date, which would bring in the reader's time zone.
function dateText(day, withYear = false) {
  if (!horizon.dates) return "";
  const [year, month, date] = horizon.dates[day].split("-").map(Number);
  return `${date} ${MONTHS[month - 1]}${withYear ? ` ${year}` : ""}`;
}

const datesText = (first, last) => (horizon.dates ? `${dateText(first)} – ${dateText(last, true)}` : "");
const dayText = (day) => `${weekdayText(day)} ${dateText(day)}`.trim();

function timeText({ from, klass: { length } }) {
  if (horizon.minutes) return `${clockText(from * horizon.minutes)}–${clockText((from + length) * horizon.minutes)}`;
  return length > 1 ? `Slots ${from}–${from + length - 1}` : `Slot ${from}`;
}

function whenText(session) {
  if (session.week === null) return session.start === null ? "Not placed" : "Outside the term";
  return `Week ${session.week}, ${dayText(session.day)}, ${timeText(session)}`;
}

const amount = (slots) => (horizon.minutes ? (slots * horizon.minutes) / 60 : slots);
const amountText = (slots) => (horizon.minutes ? `${figure(amount(slots))} h` : plural(slots, "slot"));
const UNITS = horizon.minutes ? "Hours" : "Slots";

/** The same in every grid, so that nothing jumps between views. It counts minutes, or slots if there is no clock. */
const axis = (() => {
  const placed = onGrid(sessions);
  const unit = horizon.minutes ?? 1;
  const step = horizon.minutes ? 60 : Math.ceil(horizon.slots / 24);
  let [from, to] = horizon.minutes ? [8 * 60, 18 * 60] : [0, horizon.slots];
  if (horizon.minutes && placed.length) {
    from = Math.floor((placed.reduce((first, each) => Math.min(first, each.from), Infinity) * unit) / step) * step;
    to = Math.ceil((most(placed, (each) => each.to) * unit) / step) * step;
  }
  return {
    ticks: range(Math.ceil((to - from) / step)).map((n) => from + n * step),
    slots: (to - from) / unit,
    text: horizon.minutes ? `${clockText(from)}–${clockText(to)}` : plural(horizon.slots, "slot"),
    label: (tick) => (horizon.minutes ? clockText(tick) : `Slot ${tick}`),
    ofTick: (tick) => (tick - from) / (to - from),
    ofSlot: (slot) => (slot * unit - from) / (to - from),
  };
})();
