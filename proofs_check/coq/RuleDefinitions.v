(** The words in which an exported rule and its theorems are stated, beside those of Definitions.v. *)
From Coq Require Export Qround.
From Ctg Require Import Definitions.

(** * Writing a rule *)

(** The place of [i] in [G], counted from 0. *)
Fixpoint seat (G : group) (i : nat) : nat :=
  match G with
  | [] => O
  | j :: rest => if (i =? j)%nat then O else S (seat rest i)
  end.

(** [pay G] lists the shares of the members of [G], in their order. *)
Definition by_seats (pay : group -> list Q) : shares := fun G i => nth (seat G i) (pay G) 0.

(** Comparisons that a rule can branch on. *)
Definition is_below (x y : Q) : bool := negb (Qle_bool y x).
Infix "<?" := is_below : Q_scope.
Infix "<=?" := Qle_bool : Q_scope.
Infix "=?" := Qeq_bool : Q_scope.

Definition least (x y : Q) : Q := if x <=? y then x else y.
Definition greatest (x y : Q) : Q := if x <=? y then y else x.
Definition floor (x : Q) : Q := inject_Z (Qfloor x).

(** The place of the first of the least, counted from 0. *)
Fixpoint place_of_least (keys : list Q) : nat :=
  match keys with
  | [] => O
  | x :: rest => if forallb (Qle_bool x) rest then O else S (place_of_least rest)
  end.

(** * Domains of costs *)

Definition positive_costs (g : game) : Prop := forall G, In G (groups g) -> 0 < cost g G.
Definition subadditive (g : game) : Prop :=
  forall G, In G (groups g) -> forall H, In H (subgroups G) -> cost g G <= cost g H + cost g (without G H).
Definition submodular (g : game) : Prop :=
  forall G, In G (groups g) -> forall i, In i G -> forall j, In j G -> i <> j ->
  cost g G + cost g (without G [i; j]) <= cost g (without G [i]) + cost g (without G [j]).

(** * Properties of each group's shares *)

Definition no_surplus (g : game) (p : shares) : Prop :=
  forall G, In G (groups g) -> sum (p G) G <= cost g G.
Definition deficit_at_most (part : Q) (g : game) (p : shares) : Prop :=
  forall G, In G (groups g) -> (1 - part) * cost g G <= sum (p G) G.
Definition non_negative_shares (g : game) (p : shares) : Prop :=
  forall G, In G (groups g) -> forall i, In i G -> 0 <= p G i.
Definition in_core (g : game) (p : shares) : Prop :=
  forall G, In G (groups g) -> forall H, In H (subgroups G) -> sum (p G) H <= cost g H.
(** [H] is [G] with one member fewer. *)
Definition cross_monotone (g : game) (p : shares) : Prop :=
  forall G, In G (groups g) -> forall H, In H (choose (length G - 1) G) -> forall i, In i H -> p G i <= p H i.
