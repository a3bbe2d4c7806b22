% What the commonest primitives mean. A time layer follows it: time-asp.lp or time-casp.lp. Any other primitive
% comes with the instance, in its standard decomposition, as rules on the atoms v(N).
%
% Times are time points: (week - 1) * days * slots + (day - 1) * slots + slot. T / U is a time in units of U
% slots: the point itself, its day or its week. (T / U) \ M is a view of it, such as the weekday.
%
% The facts of an instance:
%   horizon(Days, Slots)          teaching days in all, and slots in a day
%   session(S, C, Shift, Length)  S starts Shift after its chain C
%   series(S, K)                  sessions of one series never overlap
%   domain(C, D). next(D, T, U).  C starts at one of D's times; U is the one after T, and the first is after -1
%   grain(D, G)                   D's times are about G apart
%   choice(S, Kind, H)            S has the rooms (Kind 0) or the teachers (1) that choice H takes
%   need(H, Low, High). option(H, R). required(H, R). seats(H, N). capacity(R, N).
%   optional(S)                   S need not be held; if it is, it uses the resource -1 too
%   term(P, J, I, S, Size)        S is the Ith term of set J of primitive P; sets below 0 are only conditions
%   guard(P, J, S, R)             that term is present only if S uses such an R
%   lone(P)                       P has one set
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
#defined grain/2.
#defined lone/1. #defined optional/1. #defined window/3. #defined hard/1. #defined weight/3. #defined bit/2. #defined low/2. #defined high/2.

length(S, N) :- session(S, _, _, N).

probe(S, (First; Last + 1)) :- window(S, First, Last).
inside(S, First, Last) :- window(S, First, Last), from(S, First), not from(S, Last + 1).

% Rooms and teachers

Low { take(H, R) : option(H, R) } High :- need(H, Low, High).
take(H, R) :- required(H, R).
:- seats(H, N), take(H, _), #sum { Z, R : take(H, R), capacity(R, Z) } < N.
{ left_out(S) } :- optional(S).
uses(S, Kind, R) :- choice(S, Kind, H), take(H, R), not left_out(S).
uses(S, 2, -1) :- optional(S), not left_out(S).
#show take/2. #show left_out/1.

% Which terms count. A primitive holds if any of its conditions has none that is present.

guarded(P, J, S) :- guard(P, J, S, _).
present(P, J, S) :- term(P, J, _, S, _), not guarded(P, J, S).
present(P, J, S) :- guard(P, J, S, R), choice(S, _, H), take(H, R), not left_out(S).
present(P, J, S) :- guard(P, J, S, -1), optional(S), not left_out(S).
set(P, J) :- term(P, J, 0, _, _).
void(P) :- set(P, J), J < 0, not present(P, J, _).
live(P, J, S) :- present(P, J, S), J >= 0, not void(P).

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
may_wait(P, A, I + 1) :- may_wait(P, A, I), term(P, 0, I, B, _), guarded(P, 0, B).
waits(P, A, I + 1) :- listed(P), term(P, 0, I, A, _), live(P, 0, A).
waits(P, A, I + 1) :- waits(P, A, I), term(P, 0, I, B, _), guarded(P, 0, B), not live(P, 0, B).
may_follow(P, A, B) :- may_wait(P, A, I), term(P, 0, I, B, _).
follows(P, A, B) :- waits(P, A, I), term(P, 0, I, B, _), live(P, 0, B).

% Cost tables: barred(P, First, Last). wants(P, R). shuns(P, R).
#defined barred/3. #defined wants/2. #defined shuns/2.

window(S, First, Last) :- barred(P, First, Last), term(P, 0, _, S, _).
fault(P, S, Z) :- barred(P, First, Last), term(P, 0, _, S, Z), live(P, 0, S), inside(S, First, Last).
fault(P, S, Z) :- wants(P, R), term(P, 0, _, S, Z), live(P, 0, S), not uses(S, _, R).
fault(P, S, Z) :- shuns(P, R), term(P, 0, _, S, Z), live(P, 0, S), uses(S, _, R).

% Distances: distance(P, U, FromEnd). low(P, K). high(P, K). counted(P), if a pair that is off counts as 1.
% Each kind says which pairs there may be, and which of their two bounds bind.
#defined distance/3. #defined counted/1.

link(P, I, (A, B, low), A, B, U, K + E * N) :- pair(P, I, A, B), distance(P, U, E), low(P, K), length(A, N).
link(P, I, (A, B, high), B, A, U, -K - E * N) :- pair(P, I, A, B), distance(P, U, E), high(P, K), length(A, N).
measure(A, B, U, K) :- link(P, _, _, A, B, U, K), counted(P).
fault(P, I, 1) :- link(P, I, Bound, A, B, U, K), counted(P), binds(P, I, Bound), short(A, B, U, K).
account(P, I) :- pair(P, I, _, _), not counted(P).
demand(P, I, A, B, U, K) :- link(P, I, Bound, A, B, U, K), not counted(P), binds(P, I, Bound).

% All pairs across sets: pairs(P).
#defined pairs/1.

pair(P, (J, A, B), A, B) :- pairs(P), term(P, J, _, A, _), term(P, J + 1, _, B, _), J >= 0.
binds(P, (J, A, B), (A, B, (low; high))) :- pairs(P), live(P, J, A), live(P, J + 1, B).

% Neighbours: steps(P, listed | timed | spaced). same_day(P). If it is spaced, all later sessions may count as neighbours.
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

% Extremes: reach(P, Every, Some). One bound is on every pair of neighbouring sets, and the other on some pair.
#defined reach/3.

meets(P, J, J + 1) :- reach(P, _, _), set(P, J), set(P, J + 1), J >= 0.
meets(P, 0, 0) :- reach(P, _, _), lone(P).
reaches(P, J, K) :- meets(P, J, K), live(P, K, _), #count { S : live(P, J, S) } >= 2 + J - K.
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

% Different values: different(P, view(U, M)). A term is a fault if it repeats an earlier one.
#defined different/2.

ordered(P) :- different(P, _).
match(A, B, U, M) :- different(P, view(U, M)), earlier(P, A, B).
fault(P, B, 1) :- different(P, view(U, M)), earlier(P, A, B), live(P, 0, A), live(P, 0, B), equal(A, B, U, M).

% Hard sharing of time is mostly left to the time layer: lane(P, Capacity). A bundle's sessions never overlap, and are
% all present when S is: bundle(P, B, S, Size).
#defined lane/2. #defined bundle/4.

% Other sharing of time, pair by pair: no_overlap(P). cumulative(P, Capacity).
#defined no_overlap/1. #defined cumulative/2.

share(P) :- no_overlap(P).
share(P) :- cumulative(P, _).
shares(D) :- share(P), term(P, _, _, S, _), session(S, C, _, _), domain(C, D).
domain_day(D, T / Slots) :- shares(D), next(D, _, T), horizon(_, Slots).
may_fall(S, Day + Shift / Slots) :- session(S, C, Shift, _), domain(C, D), domain_day(D, Day), horizon(_, Slots).
rivals(A, B) :- share(P), term(P, _, _, A, _), term(P, _, _, B, _), A < B, series(A, K), not series(B, K).
may_meet((A, B; B, A)) :- rivals(A, B), #count { Day : may_fall(A, Day), may_fall(B, Day) } > 0.
measure(A, B, 1, N) :- may_meet((A, B)), length(A, N).
overlap(A, B) :- may_meet((A, B)), length(A, M), length(B, N), short(A, B, 1, M), short(B, A, 1, N).
fault(P, (A, B), 1) :- no_overlap(P), lone(P), live(P, 0, A), live(P, 0, B), A < B, overlap(A, B).
fault(P, (A, B), 1) :- no_overlap(P), not lone(P), live(P, J, A), live(P, K, B), J != K, A < B, overlap(A, B).

measure(A, B, 1, 0) :- cumulative(P, _), term(P, 0, _, A, _), term(P, 0, _, B, _), may_meet((A, B)).
running(P, B, B) :- cumulative(P, _), live(P, 0, B).
running(P, A, B) :- cumulative(P, _), live(P, 0, A), live(P, 0, B), overlap(A, B), not short(A, B, 1, 0).
tied(P, B) :- running(P, A, B), running(P, B, A), A < B.
fault(P, B, 1) :-
    cumulative(P, Capacity), live(P, 0, B), not tied(P, B),
    #sum { Z, A : running(P, A, B), term(P, 0, _, A, Z) } > Capacity.

% A starting point, heeded under --heuristic=Domain: hint_start(S, T). hint_take(H, R).
#defined hint_start/2. #defined hint_take/2.

window(S, T, T) :- hint_start(S, T).
#heuristic inside(S, T, T) : hint_start(S, T). [1, true]
#heuristic take(H, R) : hint_take(H, R). [1, true]
