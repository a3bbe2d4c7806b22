% Time as atoms. reached(C, T) says that chain C starts at T or later, so one atom stands for half a domain.

time(C, T) :- domain(C, D), next(D, _, T).
{ reached(C, T) } :- time(C, T).
reached(C, T) :- domain(C, D), next(D, -1, T).
:- domain(C, D), not next(D, -1, _).
:- domain(C, D), next(D, T, U), T >= 0, reached(C, U), not reached(C, T).
start(C, T) :- domain(C, D), reached(C, T), not reached(C, U) : next(D, T, U).
at(S, T + Shift) :- session(S, C, Shift, _), start(C, T).
#show start/2.

% The first time of a domain from X on. Steps are filed by day, so that finding it looks at few of them.

step(D, (T + 1) / Slots..U / Slots, T, U) :- next(D, T, U), horizon(_, Slots).
first(D, T) :- next(D, -1, T).
sought(D, X - Shift) :- probe(S, X), session(S, C, Shift, _), domain(C, D).
ceiling(D, X, T) :- sought(D, X), first(D, T), X < 0.
ceiling(D, X, U) :- sought(D, X), horizon(_, Slots), step(D, X / Slots, T, U), T < X, X <= U.

from(S, X) :- probe(S, X), session(S, C, Shift, _), domain(C, D), ceiling(D, X - Shift, T), reached(C, T).

% If A has got as far as T, then B is short unless it has got as far as X.

due(A, U, K, T, ((T + Shift) / U + K) * U) :- measured(A, U, K), session(A, C, Shift, _), time(C, T).
measured(A, U, K) :- measure(A, _, U, K).
sought(D, X - Shift) :- measure(A, B, U, K), due(A, U, K, _, X), session(B, C, Shift, _), domain(C, D).
short(A, B, U, K) :-
    measure(A, B, U, K), due(A, U, K, T, X), session(A, C, _, _), reached(C, T),
    session(B, E, Shift, _), domain(E, D), not reached(E, V) : ceiling(D, X - Shift, V).

% A start in units is the sum of the steps that its chain has taken, and the first is from 0.

valued(S, U) :- link(P, _, _, S, _, U, _), not counted(P).
valued(S, U) :- link(P, _, _, _, S, U, _), not counted(P).
rise(S, U, C, T, (T + Shift) / U) :- valued(S, U), session(S, C, Shift, _), domain(C, D), first(D, T).
rise(S, U, C, V, (V + Shift) / U - (T + Shift) / U) :-
    valued(S, U), session(S, C, Shift, _), domain(C, D), next(D, T, V), T >= 0.
:- demand(P, I, A, B, U, K),
   #sum { Z, T, b : rise(B, U, C, T, Z), reached(C, T);
          -Z, T, a : rise(A, U, C, T, Z), reached(C, T);
          N : slack(P, I, N) } < K.

viewed((A; B), U, M) :- match(A, B, U, M).
viewed((A; B), U, M) :- contrast(A, B, U, M).
value(S, U, M, (T / U) \ M) :- viewed(S, U, M), at(S, T).
equal(A, B, U, M) :- match(A, B, U, M), value(A, U, M, V), value(B, U, M, V).
differ(A, B, U, M) :- contrast(A, B, U, M), value(A, U, M, V), not value(B, U, M, V).
differ(A, B, U, M) :- contrast(A, B, U, M), value(B, U, M, V), not value(A, U, M, V).

% Hard sharing of time, moment by moment: lane(P, Capacity). A bundle's sessions never overlap, and are all present
% when S is: bundle(P, B, S, Size). member(B, S). Any overlap covers a checkpoint(Slot) of its day.
#defined lane/2. #defined bundle/4. #defined member/2. #defined checkpoint/1.

busy(B, T / Slots * Slots + X) :-
    member(B, S), at(S, T), length(S, N), horizon(_, Slots), checkpoint(X), T \ Slots <= X, X < T \ Slots + N.
moment(Day * Slots + X) :- horizon(Days, Slots), Day = 0..Days - 1, checkpoint(X).
:- lane(P, Capacity), moment(T), #sum { Z, B : bundle(P, B, S, Z), live(P, 0, S), busy(B, T) } > Capacity.
