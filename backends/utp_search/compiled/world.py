"""Everything that compiled code works on: a problem as flat arrays, and one timetable for it.

A cost is one integer: the soft cost in its low bits, and the hard degree above them. Where `x_at` goes with `x`,
the entries of number i are those from `x_at[i]` up to `x_at[i + 1]`.
"""

from typing import Protocol

SOFT_BITS = 36
HARD = 1 << SOFT_BITS
FAULT = 16  # the hard degree of one clash. A slot out of range can then weigh less
CLASH = FAULT * HARD
FAR = 1 << 40  # in place of a missing bound
ONE = 1 << 32  # one user in `slot`, and one cell in `items`

# What a hook does when its session comes, goes or moves.
TALLY, PRICE, WISH, ROW, STIR, WHOLE = range(6)
# How a tally is judged: each bin by its sum, only the bins in use by their sums, or each frame by its bins in use.
SUMS, ACTIVE_SUMS, DISTINCT = range(3)
STARTS, USES, SEATS, PAIRS, STEPS, REACH, VIEWS, RESOURCES, CONNECTED, NO_OVERLAP = range(10)
CUMULATIVE, COUNT, LOAD, DAYS, IDLE, PAUSE, GAPS, RUNS = range(10, 18)
# Flags of a primitive.
SORTED, FROM_END, SAME_DAY, COUNTED, OUTER, SAME, ACTIVE, CROSSING = (1 << bit for bit in range(8))


class Ints(Protocol):
    """32 bits each, never written, and shared by all threads."""

    def __getitem__(self, index: int, /) -> int: ...


class Longs(Ints, Protocol):
    """The same in 64 bits."""


class State(Protocol):
    """64 bits each, and a thread's own."""

    def __getitem__(self, index: int, /) -> int: ...

    def __setitem__(self, index: int, value: int, /) -> None: ...


class World(Protocol):
    # Time. A spot is a moment at which overlaps are looked for.
    cells: int
    width: int
    slots: int
    days: int
    weekdays: int
    point: Ints  # by cell, as are the next three
    day: Ints
    bit: Ints  # of its mark
    spot: Ints  # the first that a session covers from there
    stop: Ints  # by `stop_at[session] + cell`: the spot after its last
    stop_at: Ints
    sets: Longs  # sets of cells, as bits

    # Sessions and chains.
    sessions: int
    anchor: Ints
    shift: Ints
    member: Ints  # by anchor
    member_at: Ints
    domain: Ints  # by anchor, in `sets`
    start: Ints  # by anchor, the cells that are tried: `starts` of them, from `start_from`
    start_from: Ints
    starts: Ints
    movables: int
    movable: Ints
    mate: Ints  # by bundle, the chains that tend to move together
    mate_at: Ints
    bundle: Ints  # by anchor
    bundle_at: Ints
    cell: State  # by session; -1 while it is absent

    # Choices. An option is a place in `resource`, and a choice's required ones come first.
    resources: int
    rooms: int
    capacity: Longs  # by resource
    exclusive: Ints  # by resource: whether `slot` keeps its users apart
    resource: Ints
    choice: Ints  # by 2 * session + kind
    option_from: Ints  # by choice, as are the next eight
    options: Ints
    required: Ints
    least: Ints
    most: Ints
    seats: Longs
    picky: Ints  # whether it matters which free option it takes
    wary: Ints  # whether an option bars some starts
    taken_from: Ints
    sharer: Ints  # by choice, its holdings
    sharer_at: Ints
    rival: Ints  # by choice, those with which it may trade: `rivals` of them, from `rival_from`
    rival_from: Ints
    rivals: Ints
    holding_at: Ints  # by session. A holding is a session and one of its choices that something depends on
    holder: Ints  # by holding, as are the next two
    held: Ints
    presence: Ints  # plus an option, it gives the presence of the session with that option
    takes: State  # by choice, how many options it has in `taken`
    taken: State
    slot: State  # by `spot * resources + resource`: its users times ONE, plus the sum of their choices

    # Sessions that may never overlap: by session, the words of that set that are not 0.
    words: int
    foe_from: Ints
    foe_to: Ints
    foe_word: Ints
    foe_bits: Longs
    running: State  # by `spot * words + word`

    # Distances between given sessions.
    link: Ints  # by session
    link_at: Ints
    link_first: Ints
    link_second: Ints
    link_unit: Ints
    link_low: Longs
    link_high: Longs
    link_cap: Longs
    link_weight: Longs
    link_cost: State

    # Days whose cost is looked up by the marks in use.
    diaries: int
    diary: Ints  # by session
    diary_at: Ints
    table: Longs
    page: State  # by `day * diaries + diary`: a place in `table`, whose low bits are the marks in use

    # Hooks, by presence. A session's own presence has its number.
    hook_at: Ints
    hook_kind: Ints
    hook_item: Ints
    hook_place: Ints  # a tally's first bin, or a row's term
    hook_size: Longs  # or the cost of a price or a wish

    # Sums by day, week, resource and so on.
    digit: Ints  # tables by cell
    tally_mode: Ints
    tally_bins: Ints  # in `digit`
    tally_frames: Ints  # in `digit`
    tally_first_frame: Ints  # in `bin`
    tally_low: Longs
    tally_high: Longs
    tally_cap: Longs
    tally_weight: Longs
    bin: State

    # Primitives that are measured afresh. A lane is some of them with the same terms, judged by day or as a whole.
    measure_at: Ints  # by lane
    term_at: Ints
    sides: Ints
    row_at: Ints  # one row for each day, or one in all
    term_session: Ints
    term_length: Ints
    term_size: Longs
    term_side: Ints  # below 0 if it is only a condition
    guard: Ints  # by term
    guard_at: Ints
    kind: Ints  # by primitive, as are the next eight
    flags: Ints
    low: Longs
    high: Longs
    unit: Longs
    amount: Longs
    data_from: Ints
    cap: Longs
    weight: Longs
    data: Ints
    row_lane: Ints
    row_cost: State
    row_head: State  # the first term plus 1
    term_next: State

    # The move being made.
    stamp: int  # a new one for each set of marks
    moving: int
    mover: State
    mover_mark: State  # by anchor, as is the next
    step: State
    move_stamp: int
    touches: int
    touched: State
    touch_mark: State  # by session, as is the next
    was_cell: State
    choice_mark: State  # by choice, as is the next
    was_takes: State
    was_taken: State
    stale: int
    stale_row: State
    row_mark: State
    change: int
    logged: int
    log_room: int
    log: State  # addresses and their old values
    items: State  # a cell times ONE, plus a term
    seen: State  # by resource, or by side
    root: State
    queue: State

    # The search.
    seed: int
    total: int
    best: int
    unsaved: int
    best_cell: State
    best_takes: State
    best_taken: State
    floor: int
    temperature: float
    price: float  # of a fault, as a multiple of the temperature
    least_price: float
    price_rise: float
    price_fall: float
    allowance: float  # the most that this move may add
    slack: float  # what the rest of a move may be hoped to save
    uphill: Ints  # quantiles of the exponential distribution, in 1/65536
    deck: Ints  # the kinds of move, each as often as it should be drawn
    record: State  # by place in the deck: tries, work, and what they saved
    burst: int  # moves of one chain in a row
    focus: int  # of 256 bursts, those that look for a chain with a cost
    suspects: int
    suspect: State
    accused: State  # by session: whether it is a suspect
    swept: int
    work: int
    moves: int
    accepted: int
    climbed: int
