(** The reductions of paper_notes/hard-at-capacity-3.md are correct, and their output is small.
    Their running time is not formalised. *)
From Ctg Require Import Definitions Constructions FurtherDefinitions HardnessDefinitions.
From Ctg Require Frame FourGadgets Triples Pentagons.

(** * Exact cover, by any gadget that serves *)

Theorem frame_reduces : forall d protocol n, ignores_numbers protocol -> serves d protocol n ->
  reduces_exact_cover d protocol n.
Proof. exact Frame.frame_reduces. Qed.

Theorem externality_TSE_is_hard : reduces_exact_cover externality_gadget externality tse.
Proof. exact FourGadgets.externality_TSE_is_hard. Qed.

Theorem overcharging_TSE_is_hard : forall D, reduces_exact_cover externality_gadget (fun c => overcharging c D) tse.
Proof. exact FourGadgets.overcharging_TSE_is_hard. Qed.

Theorem subgroup_RSIE_is_hard : reduces_exact_cover subgroup_gadget (fun c => subgroup c (first_cheapest c)) rsie.
Proof. exact FourGadgets.subgroup_RSIE_is_hard. Qed.

Theorem leader_RSIE_is_hard : reduces_exact_cover leader_gadget leader rsie.
Proof. exact FourGadgets.leader_RSIE_is_hard. Qed.

Theorem shapley_TSE_is_hard : reduces_exact_cover shapley_gadget shapley tse.
Proof. exact FourGadgets.shapley_TSE_is_hard. Qed.

(** * Satisfiability to RHE and RUE together *)

Theorem triples_for_joins : forall people list_of,
  NoDup people -> mutual people list_of -> no_triangle people list_of ->
  forall M, let g := triple_game people list_of in let p := triple_shares people list_of in
  matching g M /\ RHE p M /\ RUE g p M <->
  matching (pair_game people list_of) M /\ RSIE (pair_game people list_of) (pair_shares people list_of) M.
Proof. exact Triples.triples_for_joins. Qed.

Theorem satisfiable_iff_RHE_RUE : forall f, declares_its_variables f ->
  let g := pentagon_game f in let p := pentagon_shares f in
  satisfiable f <-> exists M, matching g M /\ RHE p M /\ RUE g p M.
Proof. exact Pentagons.satisfiable_iff_RHE_RUE. Qed.

(** Every such matching reads as a model, and every model is read from one. *)
Theorem RHE_RUE_gives_model : forall f, declares_its_variables f ->
  let g := pentagon_game f in let p := pentagon_shares f in
  forall M, matching g M /\ RHE p M /\ RUE g p M -> satisfies (pentagon_value f M) (clauses f).
Proof. exact Pentagons.RHE_RUE_gives_model. Qed.

Theorem model_gives_RHE_RUE : forall f, declares_its_variables f ->
  let g := pentagon_game f in let p := pentagon_shares f in
  forall value, satisfies value (clauses f) ->
  exists M, (matching g M /\ RHE p M /\ RUE g p M) /\ forall v, (v < variables f)%nat -> pentagon_value f M v = value v.
Proof. exact Pentagons.model_gives_RHE_RUE. Qed.

Theorem pentagon_output : forall f, declares_its_variables f ->
  let g := pentagon_game f in let p := pentagon_shares f in let n := length (travellers g) in
  ordinary 3 g /\ budget_balanced g p /\ (n <= 112 * formula_size f)%nat /\ (length (groups g) <= 67 * n)%nat /\
  whole_shares_up_to (54 * n + 40) g p.
Proof. exact Pentagons.pentagon_output. Qed.
