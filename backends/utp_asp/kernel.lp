% What the kernel's primitives mean. A time layer follows it: time-asp.lp or time-casp.lp.
%
% Times are time points: (week - 1) * days * slots + (day - 1) * slots + slot. T / U is a time in units of U
% slots: the point itself, its day or its week. (T / U) \ M is a view of it, such as the weekday.
%
% The facts of an instance:
%   horizon(Days, Slots)          teaching days in all, and slots in a day
%   session(S, C, Shift, Length)  S starts Shift after its chain C
%   series(S, K)                  sessions of one series never overlap
%   domain(C, D). next(D, T, U).  C starts at one of D's times; U is the one after T, and the first is after -1
%   choice(S, Kind, H)            S has the rooms (Kind 0) or the teachers (1) that choice H takes
%   need(H, Low, High). option(H, R). required(H, R). seats(H, N). capacity(R, N).
%   term(P, J, I, S, Size)        S is the Ith term of set J of primitive P; sets below 0 are only conditions
%   guard(P, J, S, R)             that term is present only if S uses such an R
%   hard(P). weight(P, W, Level). bit(P, N).   the bits are what P's slack is made of
% and those at the head of each section.
%
% The time layer is asked with               and answers with
%   probe(S, X)                              from(S, X)          S starts at X or later
%   measure(A, B, U, K)                      short(A, B, U, K)   B is fewer than K units after A
%   match(A, B, U, M)                        equal(A, B, U, M)
%   contrast(A, B, U, M)                     differ(A, B, U, M)
% It also enforces demand(P, I, A, B, U, K): B is K units after A, or lacks no more than the slack of P and I.

#defined session/4. #defined series/2. #defined domain/2. #defined next/3. #defined choice/3. #defined need/3.
#defined option/2. #defined required/2. #defined seats/2. #defined capacity/2. #defined term/5. #defined guard/4.
#defined hard/1. #defined weight/3. #defined bit/2. #defined low/2. #defined high/2.

length(S, N) :- session(S, _, _, N).
domain_day(D, T / Slots) :- next(D, _, T), horizon(_, Slots).
may_fall(S, Day + Shift / Slots) :- session(S, C, Shift, _), domain(C, D), domain_day(D, Day), horizon(_, Slots).

probe(S, (First; Last + 1)) :- window(S, First, Last).
inside(S, First, Last) :- window(S, First, Last), from(S, First), not from(S, Last + 1).

% Rooms and teachers

Low { take(H, R) : option(H, R) } High :- need(H, Low, High).
take(H, R) :- required(H, R).
:- seats(H, N), take(H, _), #sum { Z, R : take(H, R), capacity(R, Z) } < N.
uses(S, Kind, R) :- choice(S, Kind, H), take(H, R).
#show take/2.

% Which terms count. A primitive holds if any of its sets has none that is present.

optional(P, J, S) :- guard(P, J, S, _).
present(P, J, S) :- term(P, J, _, S, _), not optional(P, J, S).
present(P, J, S) :- guard(P, J, S, R), uses(S, _, R).
set(P, J) :- term(P, J, 0, _, _).
several(P) :- set(P, J), J != 0.
void(P) :- several(P), set(P, J), not present(P, J, _).
live(P, J, S) :- present(P, J, S), J >= 0, not void(P).
applies(P) :- live(P, _, _).

% A fault adds to a primitive's degree. Where the degree is an amount, an account's slack pays for it, in bits.

:- fault(P, _, N), N > 0, hard(P).
{ slack(P, I, N) : bit(P, N) } :- account(P, I).
:~ fault(P, I, N), weight(P, W, Level), not heavy. [W * N @ -Level, P, I]
:~ slack(P, I, N), weight(P, W, Level). [W * N @ -Level, P, I, N]

% clingo adds up the weights of equivalent atoms in 32 bits. Where that might overflow, there is the fact `heavy`, and
% each fault is paid for by a free atom of its own.
#defined heavy/0.

{ fine(P, I, N) } :- heavy, fault(P, I, N), weight(P, _, _).
:- heavy, fault(P, I, N), weight(P, _, _), not fine(P, I, N).
:~ fine(P, I, N), weight(P, W, Level). [W * N @ -Level, P, I]

% Neighbours as listed: A is the last live term before place I.

may_wait(P, A, I + 1) :- listed(P), term(P, 0, I, A, _).
may_wait(P, A, I + 1) :- may_wait(P, A, I), term(P, 0, I, B, _), optional(P, 0, B).
waits(P, A, I + 1) :- listed(P), term(P, 0, I, A, _), live(P, 0, A).
waits(P, A, I + 1) :- waits(P, A, I), term(P, 0, I, B, _), optional(P, 0, B), not live(P, 0, B).
may_follow(P, A, B) :- may_wait(P, A, I), term(P, 0, I, B, _).
follows(P, A, B) :- waits(P, A, I), term(P, 0, I, B, _), live(P, 0, B).

% Starts: barred(P, First, Last).  Uses: wants(P, R). shuns(P, R).
#defined barred/3. #defined wants/2. #defined shuns/2.

window(S, First, Last) :- barred(P, First, Last), term(P, 0, _, S, _).
fault(P, S, Z) :- barred(P, First, Last), term(P, 0, _, S, Z), live(P, 0, S), inside(S, First, Last).
fault(P, S, Z) :- wants(P, R), term(P, 0, _, S, Z), live(P, 0, S), not uses(S, _, R).
fault(P, S, Z) :- shuns(P, R), term(P, 0, _, S, Z), live(P, 0, S), uses(S, _, R).

% Seats: offers(P, R, N).
#defined offers/3.

seated(P, S, Z) :- offers(P, _, _), term(P, 0, _, S, Z).
account(P, S) :- seated(P, S, _).
:- seated(P, S, Z), live(P, 0, S), uses(S, 0, _),
   #sum { N, R : uses(S, 0, R), offers(P, R, N); N, slack : slack(P, S, N) } < Z.

% Distances: distance(P, U, FromEnd). low(P, K). high(P, K). counted(P), if a pair that is off counts as 1.
% Each kind says which pairs there may be, and which of their two bounds bind.
#defined distance/3. #defined counted/1.

link(P, I, (A, B, low), A, B, U, K + E * N) :- pair(P, I, A, B), distance(P, U, E), low(P, K), length(A, N).
link(P, I, (A, B, high), B, A, U, -K - E * N) :- pair(P, I, A, B), distance(P, U, E), high(P, K), length(A, N).
measure(A, B, U, K) :- link(P, _, _, A, B, U, K), counted(P).
fault(P, I, 1) :- link(P, I, Bound, A, B, U, K), counted(P), binds(P, I, Bound), short(A, B, U, K).
account(P, I) :- pair(P, I, _, _), not counted(P).
demand(P, I, A, B, U, K) :- link(P, I, Bound, A, B, U, K), not counted(P), binds(P, I, Bound).

% Pairs: pairs(P).
#defined pairs/1.

pair(P, (J, A, B), A, B) :- pairs(P), term(P, J, _, A, _), term(P, J + 1, _, B, _), J >= 0.
binds(P, (J, A, B), (A, B, (low; high))) :- pairs(P), live(P, J, A), live(P, J + 1, B).

% Steps: steps(P, listed | timed | spaced). same_day(P). If it is spaced, all later sessions may count as neighbours.
% With crossing(P), only neighbours count that go from one side(P, J, R) to the other.
#defined steps/2. #defined same_day/1. #defined crossing/1. #defined side/3.

listed(P) :- steps(P, listed).
may_follow(P, A, B) :- steps(P, (timed; spaced)), term(P, 0, _, A, _), term(P, 0, _, B, _), A != B.
% Of two that start together, the shorter comes first.
lead(P, A, B, 0) :- steps(P, (timed; spaced)), may_follow(P, A, B), length(A, M), length(B, N), (M, A) < (N, B).
lead(P, B, A, 1) :- lead(P, A, B, 0).
measure(A, B, 1, K) :- lead(_, A, B, K).
precedes(P, A, B) :- lead(P, A, B, K), live(P, 0, A), live(P, 0, B), not short(A, B, 1, K).
parted(P, A, C) :- steps(P, timed), precedes(P, A, B), precedes(P, B, C).
follows(P, A, B) :- precedes(P, A, B), not parted(P, A, B).

pair(P, (A, B), A, B) :- steps(P, _), may_follow(P, A, B).
match(A, B, Slots, Days) :- same_day(P), may_follow(P, A, B), horizon(Days, Slots).
on_side(P, J, S) :- side(P, J, R), live(P, 0, S), uses(S, _, R).
crosses(P, A, B) :- on_side(P, J, A), on_side(P, 1 - J, B).
binds(P, (A, B), (A, B, (low; high))) :-
    steps(P, _), follows(P, A, B), horizon(Days, Slots),
    equal(A, B, Slots, Days) : same_day(P); crosses(P, A, B) : crossing(P).

% Reach: reach(P, Every, Some). One bound is on every pair of neighbouring sets, and the other on some pair.
#defined reach/3.

meets(P, J, J + 1) :- reach(P, _, _), set(P, J), set(P, J + 1), J >= 0.
meets(P, 0, 0) :- reach(P, _, _), not set(P, 1).
reaches(P, J, K) :- meets(P, J, K), applies(P), #count { S : live(P, J, S) } >= 2 + J - K.
pair(P, J, A, B) :- meets(P, J, K), term(P, J, _, A, _), term(P, K, _, B, _).
binds(P, J, (A, B, Every)) :- reach(P, Every, _), reaches(P, J, K), live(P, J, A), live(P, K, B).
{ binds(P, J, (A, B, Some)) : live(P, J, A), live(P, K, B) } = 1 :- reach(P, _, Some), reaches(P, J, K).

% Equal values: same(P, What), of view(U, M) or of kind(Kind). A term is a fault if it is the first with a new value.
#defined same/2.

listed(P) :- same(P, _), hard(P).
earlier(P, A, B) :- ordered(P), term(P, 0, I, A, _), term(P, 0, K, B, _), I < K.
ordered(P) :- same(P, _), not hard(P).
compare(A, B, What) :- same(P, What), may_follow(P, A, B).
compare(A, B, What) :- same(P, What), earlier(P, A, B).
contrast(A, B, U, M) :- compare(A, B, view(U, M)).
unlike(A, B, view(U, M)) :- compare(A, B, view(U, M)), differ(A, B, U, M).
unlike(A, B, kind(Kind)) :- compare(A, B, kind(Kind)), uses(A, Kind, R), not uses(B, Kind, R).
unlike(A, B, kind(Kind)) :- compare(A, B, kind(Kind)), uses(B, Kind, R), not uses(A, Kind, R).
:- same(P, What), follows(P, A, B), unlike(A, B, What).
repeats(P, B) :- same(P, What), earlier(P, A, B), live(P, 0, A), not unlike(A, B, What).
fault(P, B, 1) :- same(P, _), earlier(P, A, B), live(P, 0, A), live(P, 0, B), not repeats(P, B).

% Different values: different(P, What). A term is a fault if it repeats an earlier one.
#defined different/2.

ordered(P) :- different(P, _).
match(A, B, U, M) :- different(P, view(U, M)), earlier(P, A, B).
fault(P, B, 1) :- different(P, view(U, M)), earlier(P, A, B), live(P, 0, A), live(P, 0, B), equal(A, B, U, M).
fault(P, (B, R), 1) :-
    different(P, kind(Kind)), earlier(P, A, B), live(P, 0, A), live(P, 0, B), uses(A, Kind, R), uses(B, Kind, R).

% Connected: connected(P). edge(P, R, Q). Each use of a room is reached from a root; a start's second root is a fault.
#defined connected/1. #defined edge/3.

match(A, B, 1, Days * Slots) :- connected(P), term(P, 0, _, A, _), term(P, 0, _, B, _), horizon(Days, Slots).
node(P, S, R) :- connected(P), live(P, 0, S), uses(S, 0, R).
together(P, A, B) :- connected(P), live(P, 0, A), live(P, 0, B), horizon(Days, Slots), equal(A, B, 1, Days * Slots).
{ root(P, S, R) } :- node(P, S, R).
reached(P, S, R) :- root(P, S, R).
reached(P, B, R) :- reached(P, A, R), together(P, A, B), node(P, B, R).
reached(P, B, Q) :- reached(P, A, R), together(P, A, B), node(P, B, Q), edge(P, R, Q).
:- node(P, S, R), not reached(P, S, R).
fault(P, (B, Q), 1) :- root(P, A, R), root(P, B, Q), together(P, A, B), (A, R) < (B, Q).

% Sharing time, pair by pair: no_overlap(P). cumulative(P, Capacity). A time layer may have a better way.
#defined no_overlap/1. #defined cumulative/2.

share(P) :- no_overlap(P).
share(P) :- cumulative(P, _).
rivals(A, B) :- share(P), term(P, _, _, A, _), term(P, _, _, B, _), A < B, series(A, K), not series(B, K).
may_meet((A, B; B, A)) :- rivals(A, B), #count { Day : may_fall(A, Day), may_fall(B, Day) } > 0.
measure(A, B, 1, N) :- may_meet((A, B)), length(A, N).
overlap(A, B) :- may_meet((A, B)), length(A, M), length(B, N), short(A, B, 1, M), short(B, A, 1, N).
fault(P, (A, B), 1) :- no_overlap(P), not set(P, 1), live(P, 0, A), live(P, 0, B), A < B, overlap(A, B).
fault(P, (A, B), 1) :- no_overlap(P), set(P, 1), live(P, J, A), live(P, K, B), J != K, A < B, overlap(A, B).

measure(A, B, 1, 0) :- cumulative(P, _), term(P, 0, _, A, _), term(P, 0, _, B, _), may_meet((A, B)).
running(P, B, B) :- cumulative(P, _), live(P, 0, B).
running(P, A, B) :- cumulative(P, _), live(P, 0, A), live(P, 0, B), overlap(A, B), not short(A, B, 1, 0).
tied(P, B) :- running(P, A, B), running(P, B, A), A < B.
fault(P, B, 1) :-
    cumulative(P, Capacity), live(P, 0, B), not tied(P, B),
    #sum { Z, A : running(P, A, B), term(P, 0, _, A, Z) } > Capacity.

% Count: count(P, R, Low, High).
#defined count/4.

fault(P, R, 1) :- count(P, R, Low, High), applies(P), not Low #count { S : live(P, 0, S), uses(S, _, R) } High.

% The sessions of each day or week.

may_be_in(P, S, F, F * U, F * U + U - 1) :-
    framed(P, U), term(P, 0, _, S, _), may_fall(S, Day), horizon(_, Slots), F = Day * Slots / U.
window(S, First, Last) :- may_be_in(_, S, _, First, Last).
during(P, F, S) :- may_be_in(P, S, F, First, Last), live(P, 0, S), inside(S, First, Last).

% Load: load(P, U). low(P, N). high(P, N). active(P), if a frame with no session is left alone.
#defined load/2. #defined active/1.

framed(P, U) :- load(P, U).
account(P, 0..Days * Slots / U - 1) :- load(P, U), horizon(Days, Slots).
:- load(P, _), account(P, F), high(P, High),
   #sum { Z, S : during(P, F, S), term(P, 0, _, S, Z); -N, slack : slack(P, F, N) } > High.
:- load(P, _), account(P, F), low(P, Low), applies(P), during(P, F, _) : active(P);
   #sum { Z, S : during(P, F, S), term(P, 0, _, S, Z); N, slack : slack(P, F, N) } < Low.

% Days: days(P, K), for stretches of K days. low(P, N). high(P, N).
#defined days/2.

framed(P, Slots) :- days(P, _), horizon(_, Slots).
account(P, 0..Days / K - 1) :- days(P, K), horizon(Days, _).
worked(P, Day / K, Day) :- days(P, K), during(P, Day, _).
:- days(P, _), account(P, F), high(P, High), #sum { 1, Day : worked(P, F, Day); -N, slack : slack(P, F, N) } > High.
:- days(P, _), account(P, F), low(P, Low), applies(P),
   #sum { 1, Day : worked(P, F, Day); N, slack : slack(P, F, N) } < Low.

% Idle: idle(P, Allowance). piece(P, X, Y), each stretch of a day between slots at which sessions can start or end.
#defined idle/2. #defined piece/3.

framed(P, Slots) :- idle(P, _), horizon(_, Slots).
account(P, Day) :- idle(P, _), may_be_in(P, _, Day, _, _).
by(P, Day, X, S, First, First + X) :- piece(P, X, _), may_be_in(P, S, Day, First, _).
until(P, Day, X, S, First + Y - N, Last) :- piece(P, X, Y), may_be_in(P, S, Day, First, Last), length(S, N).
window(S, First, Last) :- by(_, _, _, S, First, Last).
window(S, First, Last) :- until(_, _, _, S, First, Last).
begun(P, Day, X) :- by(P, Day, X, S, First, Last), live(P, 0, S), inside(S, First, Last).
lasting(P, Day, X) :- until(P, Day, X, S, First, Last), during(P, Day, S), inside(S, First, Last).
:- idle(P, Allowance), during(P, Day, _),
   #sum { Y - X, piece(X) : piece(P, X, Y), begun(P, Day, X), lasting(P, Day, X);
          -N - A, S : during(P, Day, S), length(S, N), idle(P, A);
          -N, slack : slack(P, Day, N) } > -Allowance.

% Gaps: gaps(P, K, Most), for stretches of K days. It has pieces too.
#defined gaps/3.

framed(P, Slots) :- gaps(P, _, _), horizon(_, Slots).
account(P, Day / K) :- gaps(P, K, _), may_be_in(P, _, Day, _, _).
covered(P, Day, X) :-
    gaps(P, _, _), by(P, Day, X, S, First, By), until(P, Day, X, S, From, Last),
    live(P, 0, S), inside(S, First, By), inside(S, From, Last).
vacant(P, Day / K, Day, X, Y - X) :-
    gaps(P, K, _), piece(P, X, Y), begun(P, Day, X), lasting(P, Day, X), not covered(P, Day, X).
:- gaps(P, _, Most), account(P, F), #sum { Z, Day, X : vacant(P, F, Day, X, Z); -N : slack(P, F, N) } > Most.

% Runs: runs(P, Pause). low(P, N). high(P, N). onset(P, Day, T, U): U is the day's next possible start after T, or -1.
#defined runs/2. #defined onset/4.

may_start(P, Day, T, S) :- onset(P, Day, T, _), term(P, 0, _, S, _), may_fall(S, Day).
bridge(P, T, S, From) :-
    may_start(P, Day, T, S), runs(P, Pause), length(S, N), horizon(_, Slots),
    From = #max { X : X = (Day * Slots; T - N - Pause) }.
window(S, T, T) :- may_start(_, _, T, S).
window(S, From, T - 1) :- bridge(_, T, S, From).
joined(P, T) :- bridge(P, T, S, From), live(P, 0, S), inside(S, From, T - 1).
in_run(P, T, S) :- may_start(P, _, T, S), live(P, 0, S), inside(S, T, T).
in_run(P, U, S) :- in_run(P, T, S), onset(P, _, T, U), joined(P, U).
run_ends(P, T) :- in_run(P, T, _), onset(P, _, T, U), not joined(P, U).
account(P, T) :- onset(P, _, T, _).
:- run_ends(P, T), high(P, High), #sum { 1, S : in_run(P, T, S); -N, slack : slack(P, T, N) } > High.
:- run_ends(P, T), low(P, Low), #sum { 1, S : in_run(P, T, S); N, slack : slack(P, T, N) } < Low.

% Pause: pause(P, Day, Length). stretch(P, Day, X), each time at which that day's pause might begin.
#defined pause/3. #defined stretch/3.

threat(P, X, S, X - N + 1, X + Length - 1) :-
    pause(P, Day, Length), stretch(P, Day, X), term(P, 0, _, S, _), may_fall(S, Day), length(S, N).
window(S, First, Last) :- threat(_, _, S, First, Last).
spoilt(P, X) :- threat(P, X, S, First, Last), live(P, 0, S), inside(S, First, Last).
fault(P, Day, 1) :- pause(P, Day, _), applies(P), spoilt(P, X) : stretch(P, Day, X).

% A starting point, heeded under --heuristic=Domain: hint_start(S, T). hint_take(H, R).
#defined hint_start/2. #defined hint_take/2.

window(S, T, T) :- hint_start(S, T).
#heuristic inside(S, T, T) : hint_start(S, T). [1, true]
#heuristic take(H, R) : hint_take(H, R). [1, true]
