% Time as clingcon's integer variables: start(C) for each chain.

&dom { T : next(D, _, T) } = start(C) :- domain(C, D), next(D, -1, _).
:- domain(C, D), not next(D, -1, _).
&show { start/1 }.

from(S, X) :- probe(S, X), session(S, C, Shift, _), &sum { start(C) } >= X - Shift.

% unit(S, U) is a session's start in units of U slots.

in_units((A; B), U) :- measure(A, B, U, _), U > 1.
in_units((A; B), U) :- link(P, _, _, A, B, U, _), not counted(P).
in_units(S, (U; U * M)) :- viewed(S, U, M).
&dom { 0..Last } = unit(S, U) :- in_units(S, U), horizon(Days, Slots), Last = (Days * Slots - 1) / U.
&sum { U * unit(S, U); -start(C) } <= Shift :- in_units(S, U), session(S, C, Shift, _).
&sum { U * unit(S, U); -start(C) } > Shift - U :- in_units(S, U), session(S, C, Shift, _).

short(A, B, 1, K) :-
    measure(A, B, 1, K), session(A, C, Before, _), session(B, E, After, _), Most = K + Before - After - 1,
    &sum { start(E); -start(C) } <= Most.
short(A, B, U, K) :- measure(A, B, U, K), U > 1, &sum { unit(B, U); -unit(A, U) } < K.

% Costs stay with clingo, which has priorities. Each bit of slack has an integer twin.

&dom { 0..1 } = paid(P, I, N) :- account(P, I), distance(P, _, _), bit(P, N).
&sum { paid(P, I, N) } = 0 :- account(P, I), distance(P, _, _), bit(P, N), not slack(P, I, N).
&sum { paid(P, I, N) } = 1 :- slack(P, I, N), distance(P, _, _).
&sum { unit(B, U); -unit(A, U); N * paid(P, I, N) : bit(P, N) } >= K :- demand(P, I, A, B, U, K).

viewed((A; B), U, M) :- match(A, B, U, M).
viewed((A; B), U, M) :- contrast(A, B, U, M).
&dom { 0..Last } = value(S, U, M) :- viewed(S, U, M), Last = M - 1.
&sum { unit(S, U); -M * unit(S, Whole) } = value(S, U, M) :- viewed(S, U, M), Whole = U * M.
equal(A, B, U, M) :- match(A, B, U, M), &sum { value(A, U, M); -value(B, U, M) } = 0.
differ(A, B, U, M) :- contrast(A, B, U, M), &sum { value(A, U, M); -value(B, U, M) } != 0.

% Two bundles of a lane do not clash. They do if chain E starts from Least to Most after chain C:
% near(A, B, C, E, Least, Most).
#defined rival/3. #defined near/6.

clash(A, B) :-
    near(A, B, C, E, Least, Most), &sum { start(E); -start(C) } <= Most, not &sum { start(E); -start(C) } <= Before, Before = Least - 1.
:- rival(P, A, B), clash(A, B), bundle(P, A, S, _), bundle(P, B, T, _), live(P, 0, S), live(P, 0, T).
