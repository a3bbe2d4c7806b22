% Time as atoms. reached(C, T) says that chain C starts at T or later, so one atom stands for half a domain.

time(C, T) :- domain(C, D), next(D, _, T).
{ reached(C, T) } :- time(C, T).
reached(C, T) :- domain(C, D), next(D, -1, T).
:- domain(C, D), not next(D, -1, _).
:- domain(C, D), next(D, T, U), T >= 0, reached(C, U), not reached(C, T).
start(C, T) :- domain(C, D), reached(C, T), not reached(C, U) : next(D, T, U).
at(S, T + Shift) :- session(S, C, Shift, _), start(C, T).
#show start/2.

% The first time of a domain from X on. Steps are filed by stretches of its grain, so that finding it looks at few.

step(D, (T + 1) / G..U / G, T, U) :- next(D, T, U), T >= 0, grain(D, G).
first(D, T) :- next(D, -1, T).
sought(D, X - Shift) :- probe(S, X), session(S, C, Shift, _), domain(C, D).
ceiling(D, X, T) :- sought(D, X), first(D, T), X <= T.
ceiling(D, X, U) :- sought(D, X), grain(D, G), step(D, X / G, T, U), T < X, X <= U.

from(S, X) :- probe(S, X), session(S, C, Shift, _), domain(C, D), ceiling(D, X - Shift, T), reached(C, T).

% If A has got as far as T, then B is short unless it has got as far as X.

due(A, U, K, T, ((T + Shift) / U + K) * U) :- measured(A, U, K), session(A, C, Shift, _), domain(C, D), opens(D, Shift, U, T).
scale(D, Shift, U) :- measured(A, U, _), session(A, C, Shift, _), domain(C, D).
opens(D, Shift, U, T) :- scale(D, Shift, U), first(D, T).
opens(D, Shift, U, V) :- scale(D, Shift, U), next(D, T, V), (T + Shift) / U < (V + Shift) / U.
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
value(S, U, M, ((T + Shift) / U) \ M) :- viewed(S, U, M), session(S, C, Shift, _), start(C, T).
equal(A, B, U, M) :- match(A, B, U, M), value(A, U, M, V), value(B, U, M, V).
differ(A, B, U, M) :- contrast(A, B, U, M), value(A, U, M, V), not value(B, U, M, V).
differ(A, B, U, M) :- contrast(A, B, U, M), value(B, U, M, V), not value(A, U, M, V).

% A lane is within its capacity at each moment(P, T). Any overlap covers a checkpoint(Slot) of its day, and
% member(B, S) lists a bundle's sessions.
#defined moment/2. #defined member/2. #defined checkpoint/1.

watched(B, T) :- moment(P, T), bundle(P, B, _, _).
spans(N, T \ Slots, X - T \ Slots) :- lasts(D, N), next(D, _, T), horizon(_, Slots), checkpoint(X), T \ Slots <= X, X < T \ Slots + N.
lasts(D, N) :- member(_, S), session(S, C, _, N), domain(C, D).
busy(B, T + Shift + X) :-
    member(B, S), session(S, C, Shift, N), start(C, T), horizon(_, Slots), spans(N, T \ Slots, X), watched(B, T + Shift + X).
:- lane(P, Capacity), moment(P, T), #sum { Z, B : bundle(P, B, S, Z), live(P, 0, S), busy(B, T) } > Capacity.
