(** The Shapley value has a potential. *)
From Coq Require Import Arith ZArith.
From Ctg Require Import Basics FurtherDefinitions Moves.

Definition shapley_potential (c : group -> Q) (G : group) : Q :=
  sum (fun H => chance (length G) (length H) * c H) (subgroups G).

Lemma chance_splits n k : (1 <= k <= n)%nat -> chance n k == chance (S n) k + chance (S n) (S k).
Proof.
  intros K. destruct k as [|k]; [lia|]. unfold chance. replace (S n - S k)%nat with (S (n - S k)) by lia.
  cbn [Nat.sub]. rewrite Nat.sub_0_r. assert (N : n = (S k + (n - S k))%nat) by lia.
  set (m := (n - S k)%nat) in *. clearbody m.
  assert (Next : forall j, inject_Z (Z.of_nat (fact (S j))) == (inject_Z (Z.of_nat j) + 1) * inject_Z
    (Z.of_nat (fact j))).
  { intros j. unfold Qeq. cbn [fact Qnum Qden Qmult Qplus inject_Z]. lia. }
  assert (Sum : inject_Z (Z.of_nat n) == inject_Z (Z.of_nat k) + inject_Z (Z.of_nat m) + 1).
  { unfold Qeq. cbn [Qnum Qden Qplus inject_Z]. lia. }
  pose proof (lt_O_fact n). rewrite !Next. field_simplify_eq; [rewrite Sum; ring|].
  split; unfold Qeq; cbn [Qnum Qden Qplus inject_Z]; lia.
Qed.

Lemma choose_others i G : forall k, choose k (without G [i]) = filter (fun H => negb (has H i)) (choose k G).
Proof.
  induction G as [|j G IH]; intros [|k]; try easy; [now destruct (without (j :: G) [i])|].
  cbn [choose]. rewrite filter_app, <- IH. simpl without. destruct (Nat.eqb_spec j i) as [->|Ne]; simpl.
  - induction (choose k G); simpl; now rewrite ?Nat.eqb_refl.
  - rewrite (IH k). f_equal. induction (choose k G) as [|H l IHl]; simpl; [easy|].
    destruct (Nat.eqb_spec i j); [congruence|]. simpl. destruct (has H i); simpl; congruence.
Qed.

Lemma subgroups_of_others G i : increasing G -> In i G ->
  subgroups (without G [i]) = filter (fun H => negb (has H i)) (subgroups G).
Proof.
  intros SG I. unfold subgroups. rewrite (Permutation_length (member_first G i SG I)). cbn [length].
  rewrite seq_S, flat_map_app, filter_app. cbn [flat_map]. rewrite app_nil_r, <- choose_others.
  replace (choose (1 + _) (without G [i])) with (@nil group).
  - rewrite app_nil_r. induction (seq _ _) as [|k l IH]; simpl; [easy|]. now rewrite filter_app, IH, choose_others.
  - symmetry. apply incl_l_nil. intros H (L & Inside & SH)%choose_sound.
    apply NoDup_incl_length in Inside; [lia|]. now apply increasing_NoDup, SH, increasing_without.
Qed.

Lemma sum_filter {A} (f : A -> Q) test l : sum f (filter test l) == sum (fun x => if test x then f x else 0) l.
Proof. induction l as [|a l IH]; simpl; [|destruct (test a); simpl]; lra. Qed.

Lemma shapley_from_potential c G i : increasing G -> In i G ->
  shapley c G i + shapley_potential c (without G [i]) == shapley_potential c G.
Proof.
  intros SG I. unfold shapley, shapley_potential. rewrite subgroups_of_others, sum_filter, <- sum_plus by easy.
  apply sum_ext. intros H (N & SH & Inside)%in_subgroups; [|easy]. destruct (has_spec H i); cbn [negb]; [lra|].
  rewrite (Permutation_length (member_first G i SG I)), (chance_splits (length (without G [i]))); [cbn [length]; lra|].
  split; [destruct H; [easy|simpl; lia]|]. apply NoDup_incl_length; [now apply increasing_NoDup|].
  intros j J. apply in_others. split; [auto|congruence].
Qed.
