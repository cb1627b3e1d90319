(** Two things that the paper shows to change nothing (3.1): choosing at random, and letting groups overlap. *)
From Ctg Require Import Definitions.

(** * Mixed strategies (3.1.2) *)

(** The strategies of [i], each once. *)
Definition options (g : game) (i : nat) : list group :=
  nodup (list_eq_dec Nat.eq_dec) (filter (fun G => has G i) (groups g)).

Section Mixed.
  (** Each traveller [i] names the group [G] with [chance i G], independently of the others. *)
  Variables (g : game) (p : shares) (chance : nat -> group -> Q).

  Definition are_chances : Prop := forall i, In i (travellers g) ->
    (forall G, In G (options g i) -> 0 <= chance i G) /\ sum (chance i) (options g i) == 1.

  (** If [i] names [G], it is certain to ride. Otherwise she expects to pay infinitely much. *)
  Definition is_safe (i : nat) (G : group) : Prop :=
    fold_right (fun j rest => chance j G * rest) 1 (without G [i]) == 1.

  (** Nobody expects to pay less by naming one group for certain. So if some group is safe for [i],
      then so is each that she may name, and on average they are no dearer. *)
  Definition mixed_nash : Prop :=
    forall i, In i (travellers g) -> forall G, In G (options g i) -> is_safe i G ->
    (forall H, In H (options g i) -> 0 < chance i H -> is_safe i H) /\
    sum (fun H => chance i H * p H i) (options g i) <= p G i.
End Mixed.

(** * Covers (3.1.1) *)

(** Feasible groups that hold each traveller at least once. *)
Definition cover (g : game) (C : list group) : Prop := incl C (groups g) /\ incl (travellers g) (concat C).
