(** Four gadgets serve, by computation. *)
From Ctg Require Import Basics Deciding Constructions FurtherDefinitions HardnessDefinitions Renaming Frame.

Lemma meets_in_any_order g p n M N : well_formed g -> matching g M -> Permutation M N -> n = tse \/ n = rsie ->
  meets g p n M -> meets g p n N.
Proof.
  intros W HM P [->| ->] Stable; [|intros G I H J; apply Stable; now rewrite P]. intros G F.
  destruct (Stable G F) as [|(i & I & L)]; [left; now rewrite <- P|right]. exists i. split; [easy|].
  destruct (home_spec N i) as [GM Own].
  - rewrite <- (concat_permutation _ _ P), (proj2 HM). now apply (feasible_travellers g W G).
  - apply (Permutation_in _ (Permutation_sym P)) in GM. now rewrite <- (home_is g W M HM _ i GM Own).
Qed.

Lemma none_listed g p n : n = tse \/ n = rsie -> well_formed g /\
  (forall M, In M (all_matchings g) -> ~ meets g p n M) ->
  forall M, matching g M -> ~ meets g p n M.
Proof.
  intros Which [W None] M HM Stable. destruct (all_matchings_complete g M W HM) as (N & I & P).
  now apply (None N I), (meets_in_any_order g p n M).
Qed.

Ltac check_gadget :=
  unfold serves; cbv zeta; do 2 (split; [compute_it|]); split; [apply none_listed; [auto|]|]; cbn [meets blocks];
    compute_it.

Local Ltac reduce D := apply frame_reduces; [apply (protocols_ignore_numbers D); simpl; auto 6|].

Lemma externality_serves : serves externality_gadget externality tse.
Proof. check_gadget. Qed.

Lemma externality_TSE_is_hard : reduces_exact_cover externality_gadget externality tse.
Proof. reduce 0. exact externality_serves. Qed.

Lemma overcharging_TSE_is_hard D : reduces_exact_cover externality_gadget (fun c => overcharging c D) tse.
Proof.
  intros x (Ordinary & Small & Same)%externality_TSE_is_hard. split; [easy|]. split; [easy|]. rewrite Same.
  unfold meets, TSE, overcharging. now setoid_rewrite Qplus_le_l.
Qed.

Lemma subgroup_RSIE_is_hard : reduces_exact_cover subgroup_gadget (fun c => subgroup c (first_cheapest c)) rsie.
Proof. reduce 0. check_gadget. Qed.

Lemma leader_RSIE_is_hard : reduces_exact_cover leader_gadget leader rsie.
Proof. reduce 0. check_gadget. Qed.

Lemma shapley_TSE_is_hard : reduces_exact_cover shapley_gadget shapley tse.
Proof. reduce 0. check_gadget. Qed.
