(** The shapes of the moves that can block a matching (paper_notes/locality.md). *)
From Ctg Require Import Definitions.

(** Members of the groups [hosts] form the group [formed]. None of them pays more there, and [gainers] pay less.
    In a shape the travellers are labels: 0, 1 and so on, host by host. *)
Record shape := { hosts : list group; formed : group; gainers : group }.

(** The groups of [M] in which the members of [U] ride. *)
Definition homes (M : list group) (U : group) : list group := nodup (list_eq_dec Nat.eq_dec) (map (home M) U).

(** * Listing the shapes *)

Definition same_members (G H : group) : bool := if list_eq_dec Nat.eq_dec G H then true else false.
Definition inside (G H : group) : bool := forallb (has H) G.

(** The lists of at most [n] of the [items], of which every tail passes the [test]. *)
Fixpoint lists_of (items : list nat) (test : list nat -> bool) (n : nat) : list (list nat) :=
  match n with
  | O => [[]]
  | S fewer => [] :: filter test (flat_map (fun rest => map (fun x => x :: rest) items) (lists_of items test fewer))
  end.

(** Groups of these sizes, with consecutive labels. *)
Fixpoint labelled_groups (start : nat) (sizes : list nat) : list group :=
  match sizes with
  | [] => []
  | count :: rest => seq start count :: labelled_groups (start + count) rest
  end.

(** Travellers who rode together come in [U] in the same order as before. A rule may depend on that order. *)
Definition keeps_order (near : list group) (U : group) : bool :=
  forallb (fun G => same_members (filter (has G) U) (filter (has U) G)) near.

Definition most_hosts (n : notion) (K : nat) : nat :=
  match n with tne | rhe => 1 | rue | rsie => 2 | tse => K end.

(** Who must gain, for each move of the notion that forms [U] from the groups [near]. *)
Definition who_gains (n : notion) (near : list group) (U : group) : list group :=
  let is_alone := (length U =? 1)%nat in
  let one_of := map (fun i => [i]) in
  let joins i := existsb (fun H => inside H U && inside U (i :: H))%bool ([] :: near) in
  match n with
  | tne => if is_alone then [U] else []
  | tse | rhe => [U]
  | rue => if (is_alone || inside (concat near) U)%bool then one_of U else []
  | rsie => one_of (filter joins U)
  end.

(** There are none if [U] rides already, or if [near] are not its members' homes. *)
Definition shapes_forming (n : notion) (near : list group) (U : group) : list shape :=
  if in_dec (list_eq_dec Nat.eq_dec) U ([] :: near) then []
  else if list_eq_dec (list_eq_dec Nat.eq_dec) (homes near U) near then map (Build_shape near U) (who_gains n near U)
  else [].

Definition shapes (n : notion) (K : nat) : list shape :=
  flat_map
    (fun sizes =>
       let near := labelled_groups 0 sizes in
       flat_map (shapes_forming n near) (lists_of (concat near) (keeps_order near) K))
    (lists_of (seq 1 K) (fun _ => true) (most_hosts n K)).

(** * Ruling out a shape *)

(** No other feasible groups carry the same travellers for less. *)
Definition cheapest (g : game) (near : list group) : Prop :=
  forall N, incl N (groups g) -> Permutation (concat N) (concat near) -> total g near <= total g N.

(** [P] of each item in turn implies the conclusion. *)
Definition given {A} (items : list A) (P : A -> Prop) (conclusion : Prop) : Prop :=
  fold_right (fun x (rest : Prop) => P x -> rest) conclusion items.

(** Whichever travellers the labels stand for, the move does not block hosts that are cheapest. *)
Definition ruled_out (g : game) (p : shares) (s : shape) : Prop :=
  forall traveller : nat -> nat,
  let named := map traveller in
  let after i := p (named (formed s)) (traveller i) in
  let before i := p (named (home (hosts s) i)) (traveller i) in
  given (formed s :: hosts s) (fun G => In (named G) (groups g))
    (cheapest g (map named (hosts s)) ->
     given (formed s) (fun i => after i <= before i)
       (given (gainers s) (fun i => after i < before i) False)).
