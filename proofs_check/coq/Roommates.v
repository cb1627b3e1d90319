(** Stable roommates, and the reductions to and from games of pairs (3.2.2, appendix): reductions/roommates.py.
    Arithmetic is on natural numbers unless it is marked [%Q]. *)
From Coq Require Import Bool.
From Ctg Require Import Definitions Constructions.
Local Open Scope nat_scope.

(** * Lists, which may have ties and leave agents out *)

(** The agents are 0 to [headcount - 1]. The lower [rating a b], the earlier [b] comes in the list of [a].
    [rating a a] is the place of being alone. *)
Record roommates := { headcount : nat; lists : nat -> nat -> bool; rating : nat -> nat -> Q }.
Definition everyone (r : roommates) : list nat := seq 0 (headcount r).
Definition acceptable (r : roommates) (a b : nat) : bool := (a =? b) || lists r a b && lists r b a.

(** Weak stability. Whoever is alone is her own partner, so [b = a] says that she would rather be alone. *)
Definition stable (r : roommates) (partner : nat -> nat) : Prop :=
  forall a, In a (everyone r) ->
    In (partner a) (everyone r) /\ partner (partner a) = a /\ acceptable r a (partner a) = true /\
    forall b, In b (everyone r) -> acceptable r a b = true ->
      ~ (rating r a b < rating r a (partner a) /\ rating r b a < rating r b (partner b))%Q.

(** From partners to groups, and back. *)
Definition couple (a b : nat) : group := if a =? b then [a] else insert a [b].
Definition couples (n : nat) (partner : nat -> nat) : list group :=
  nodup (list_eq_dec Nat.eq_dec) (map (fun a => couple a (partner a)) (seq 0 n)).
Definition other (G : group) (a : nat) : nat := hd a (without G [a]).
Definition mate (M : list group) (a : nat) : nat := other (home M a) a.

(** * From lists to a game: [Roommates.game] of ctgtheory/games/roommates.py *)

Definition game_of_lists (r : roommates) (p : shares) : game :=
  let led_by a := map (couple a) (filter (fun b => (a <=? b) && acceptable r a b) (everyone r)) in
  game_from_shares (headcount r) (flat_map led_by (everyone r)) p.

(** The shares order each agent's groups as her list does. Her ratings themselves are such shares. *)
Definition follows_lists (r : roommates) (p : shares) : Prop :=
  forall a, In a (everyone r) -> forall b, In b (everyone r) -> forall c, In c (everyone r) ->
    acceptable r a b = true -> acceptable r a c = true ->
    (p (couple a b) a < p (couple a c) a <-> rating r a b < rating r a c)%Q.

(** * The circle *)

(** Each of [n] agents prefers whoever comes sooner clockwise, and likes being alone least. *)
Definition circle (n : nat) : roommates :=
  {| headcount := n; lists _ _ := true; rating a b := whole (if a =? b then n else distance n a b) |}.

(** Who sits opposite [a], when those of [seated] sit round a table in increasing order. *)
Definition opposite (seated : group) (a : nat) : nat :=
  let half := length seated / 2 in
  let seat := length (filter (fun b => b <? a) seated) in
  nth (if seat <? half then seat + half else seat - half) seated a.

(** * From a game to complete lists: [complete_lists]. The copy of the traveller [a] is [n + a] *)

Section Copies.
  Variables (g : game) (p : shares).
  Let n := length (travellers g).

  (** The two may ride together, and neither would rather be alone. *)
  Definition would_pair (a b : nat) : bool :=
    if in_dec (list_eq_dec Nat.eq_dec) (couple a b) (groups g)
    then Qle_bool (p (couple a b) a) (p [a] a) && Qle_bool (p (couple a b) b) (p [b] b) else false.

  (** By her shares, with her copy for riding alone. Then come all the others, and last being alone. *)
  Definition traveller_rating (a b : nat) : Q :=
    if b =? a then (p [a] a + whole (S (2 * n)))%Q
    else if b =? n + a then p [a] a
    else if (b <? n) && would_pair a b then p (couple a b) a
    else (p [a] a + whole (S b))%Q.

  (** The copy of [a] likes [a] best, then the other copies clockwise, then the other travellers. *)
  Definition copy_rating (a b : nat) : nat :=
    if b =? n + a then 2 * n else if b =? a then 0 else if b <? n then n + b else distance n a (b - n).

  Definition with_copies : roommates :=
    {| headcount := 2 * n; lists _ _ := true;
       rating a b := if a <? n then traveller_rating a b else whole (copy_rating (a - n) b) |}.

  (** A solo traveller goes with her copy, and each other copy with the one opposite. *)
  Definition partner_with_copies (M : list group) (a : nat) : nat :=
    let is_solo i := mate M i =? i in
    if a <? n then (if is_solo a then n + a else mate M a)
    else if is_solo (a - n) then a - n
    else n + opposite (filter (fun i => negb (is_solo i)) (seq 0 n)) (a - n).

  Definition without_copies (partner : nat -> nat) : list group :=
    couples n (fun a => if partner a <? n then partner a else a).
End Copies.
