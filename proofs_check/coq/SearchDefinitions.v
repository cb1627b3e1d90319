(** Two searches for an RSIE of pairs: paper_notes/pairs.md, and ctgtheory/existence/pairs.py. *)
From Coq Require Import Bool.
From Ctg Require Import Definitions FurtherDefinitions.

(** Her own number stands for riding alone. *)
Definition ride_with (i partner : nat) : group := if (i =? partner)%nat then [i] else insert i [partner].

Section Searches.
  Variables (g : game) (p : shares).

  Definition adjacent (i j : nat) : bool :=
    if in_dec (list_eq_dec Nat.eq_dec) (ride_with i j) (acceptable_pairs g p) then true else false.
  Definition neighbours (i : nat) : list nat := filter (adjacent i) (travellers g).

  (** * By perfect matchings *)

  (** No member of [G] would leave it for a neighbour among [solos]. *)
  Definition stays (solos : list nat) (G : group) : Prop :=
    forall i, In i G -> forall j, In j solos -> adjacent i j = true -> p G i <= p (ride_with i j) i.
  (** The set [solos] is not rejected, and [pairs] is a perfect matching of what is then left of the graph. *)
  Definition search_finds (solos : list nat) (pairs : list group) : Prop :=
    (forall i, In i solos -> stays solos [i]) /\
    (forall G, In G pairs -> In G (acceptable_pairs g p) /\ stays solos G) /\
    Permutation (solos ++ concat pairs) (travellers g).

  (** * By walking along paths and cycles *)

  (** Each traveller of a line with the next, and the last with the first. *)
  Definition steps (line : list nat) : list (nat * nat) := combine line (tl line ++ firstn 1 line).
  (** The lines hold each traveller once, and every two neighbours are one step apart. *)
  Definition paths_and_cycles (lines : list (list nat)) : Prop :=
    Permutation (concat lines) (travellers g) /\
    forall i, In i (travellers g) -> forall j, In j (neighbours i) ->
      exists line, In line lines /\ (In (i, j) (steps line) \/ In (j, i) (steps line)).

  (** A traveller, and her partner or herself. *)
  Notation state := (nat * nat)%type.
  Definition states (i : nat) : list state := map (pair i) (i :: neighbours i).

  (** Two neighbours agree on whether they are paired, and neither rides alone while the other would join her. *)
  Definition fit (one other : state) : bool :=
    let half '(i, hers) '(j, theirs) :=
      implb (hers =? j)%nat (theirs =? i)%nat &&
      implb (theirs =? j)%nat (Qle_bool (p (ride_with i hers) i) (p (ride_with i j) i)) in
    implb (adjacent (fst one) (fst other)) (half one other && half other one).

  (** For each state that the walk can reach, it keeps one trail of states, the latest first. *)
  Fixpoint walk (start : state) (reached : list (list state)) (line : list nat) : list (list state) :=
    let fitting now := filter (fun trail => fit (hd start trail) now) reached in
    match line with
    | [] => fitting start
    | i :: rest => walk start (flat_map (fun now => map (cons now) (firstn 1 (fitting now))) (states i)) rest
    end.
  Definition trails (line : list nat) : list (list state) :=
    match line with [] => [[]] | i :: rest => flat_map (fun start => walk start [[start]] rest) (states i) end.

  Definition by_walking (lines : list (list nat)) : option (list group) :=
    if forallb (fun line => 0 <? length (trails line))%nat lines
    then Some (nodup (list_eq_dec Nat.eq_dec)
                 (map (fun '(i, partner) => ride_with i partner) (flat_map (fun line => hd [] (trails line)) lines)))
    else None.
End Searches.
