(** Which of the eight notions imply which: paper_notes/more-notions.md. *)
From Ctg Require Import Basics Deciding Notions Locality FurtherDefinitions Moves.

Lemma implies_trans a b c : implies_any a b -> implies_any b c -> implies_any a c.
Proof. unfold implies_any. auto. Qed.

Lemma implies_by_moves a b :
  (forall g p M U, well_formed g -> matching g M -> In U (groups g) -> blocks_any p M b U -> blocks_any p M a U) ->
  implies_any a b.
Proof. intros Moves g p M W HM. rewrite !meets_any_unblocked by easy. intros Free U F B. apply (Free U F). eauto. Qed.

Lemma CIS_move_is_RSIE_move g p M U : well_formed g -> In U (groups g) -> blocks_any p M cis U -> blocks p rsie M U.
Proof. intros W F (i & ? & ? & ? & ? & _). apply (joining_blocks g); eauto. Qed.

Lemma RSIE_move_is_NS_move g p M U : well_formed g -> In U (groups g) -> blocks p rsie M U -> blocks_any p M ns U.
Proof. intros W F (i & ? & ? & ? & _)%(joining_blocks g); simpl; eauto. Qed.

Lemma SC_implies n : implies_any sc (paper n).
Proof. apply implies_by_moves. intros g p M U W HM F B. now apply (blocking_is_tidy g p M W HM n). Qed.

Lemma NS_RSIE : implies_any ns (paper rsie).
Proof. apply implies_by_moves. eauto using RSIE_move_is_NS_move. Qed.

Lemma RSIE_CIS : implies_any (paper rsie) cis.
Proof. apply implies_by_moves. intros g p M U W _. now apply CIS_move_is_RSIE_move. Qed.

Lemma consequences_follow a b : In b (consequences a) -> implies_any a b.
Proof.
  assert (Paper : forall a b, a = b \/ b = tne \/ (a = tse /\ b = rhe) -> implies_any (paper a) (paper b))
    by apply implications.
  destruct a as [[]| | |]; simpl; intros I; repeat destruct I as [<-|I]; try easy; auto using SC_implies, RSIE_CIS;
    apply (implies_trans _ (paper rsie)); auto using SC_implies, NS_RSIE, RSIE_CIS.
Qed.

(** * No other holds *)

Definition decided_any g p M n : Decided (meets_any g p M n).
Proof. destruct n as [[]| | |]; cbn [meets_any meets blocks_any]; read_proposition. Defined.

(** Riding alone costs 2, and so does each group that the table leaves out. The costs of groups play no part. *)
Definition separates (a b : any_notion) (example : nat * list (group * list Q)) : bool :=
  let (n, table) := example in
  let g := game_of n (map (fun G => (G, 0)) (subgroups (seq 0 n))) in
  let p := fun G i => if in_dec group_eq_dec G (map fst table) then shares_of table G i else 2 in
  decide (well_formed g) &&
  existsb (fun M => @decide _ (decided_any g p M a) && negb (@decide _ (decided_any g p M b))) (all_matchings g).

Definition separating_games : list (nat * list (group * list Q)) :=
  [ (2%nat, [([0; 1]%nat, [1; 1])]);
    (2%nat, [([0; 1]%nat, [1; 2])]);
    (2%nat, [([0; 1]%nat, [1; 3])]);
    (3%nat, [([0; 1]%nat, [0; 0]); ([0; 1; 2]%nat, [1; 1; 1])]);
    (3%nat, [([0; 1]%nat, [1; 1]); ([1; 2]%nat, [0; 0])]);
    (3%nat, [([0; 1]%nat, [1; 1]); ([0; 1; 2]%nat, [0; 0; 2])]) ].

Lemma separated_any a b : existsb (separates a b) separating_games = true -> ~ implies_any a b.
Proof.
  intros ([n table] & _ & [W%by_deciding Found]%andb_prop)%existsb_exists Implies.
  apply existsb_exists in Found as (M & HM & [A%by_deciding B%negb_true_iff]%andb_prop).
  apply not_true_iff_false in B. apply B, answer_correct, Implies; auto using all_matchings_sound.
Qed.

Lemma all_implications a b : implies_any a b <-> a = b \/ In b (consequences a).
Proof.
  split; [|intros [<-|]; [now intros ?|now apply consequences_follow]].
  destruct a as [[]| | |], b as [[]| | |]; simpl; auto 8; intros I; exfalso; revert I;
    apply separated_any; vm_compute; reflexivity.
Qed.

(** * Under budget balance a CIS move lowers the total cost *)

Lemma CIS_move_saves g p M U : well_formed g -> budget_balanced g p -> matching g M -> In U (groups g) ->
  blocks_any p M cis U -> total g (after M U) < total g M.
Proof.
  intros W Balanced HM F (i & I & Host & Gain & Agree & Left).
  pose proof (sum_after_joining g M W HM (cost g) U i (empty_costs_nothing g W) F I Host) as Change.
  destruct (member_home g M W HM U i F I) as [GM iG]. set (G := home M i) in *. pose proof (proj1 HM G GM) as FG.
  assert (Parts : forall J, In J (groups g) -> In i J -> cost g J == p J i + sum (p J) (without J [i]) /\
                    cost g (without J [i]) == sum (p (without J [i])) (without J [i])).
  { intros J FJ iJ. split.
    - now rewrite <- (Balanced J FJ), (sum_permutation _ _ _ (member_first J i (feasible_increasing g W J FJ) iJ)).
    - destruct (group_eq_dec (without J [i]) []) as [->|]; [apply W|]. symmetry. now apply Balanced, feasible_filter. }
  destruct (Parts U F I), (Parts G FG iG).
  assert (sum (p U) (without U [i]) <= sum (p (without U [i])) (without U [i])).
  { apply sum_le. intros j J. rewrite <- (host_is_home g M W HM _ j Host J). apply Agree. now apply in_others in J. }
  assert (sum (p (without G [i])) (without G [i]) <= sum (p G) (without G [i])).
  { apply sum_le. intros j J. rewrite <- (home_is g W M HM G j GM) at 2; [now apply Left|now apply in_others in J]. }
  unfold total, gains in *. fold G in Gain. lra.
Qed.

Lemma balanced_CIS g p M : well_formed g -> budget_balanced g p -> optimum g M -> meets_any g p M cis.
Proof.
  intros W Balanced [HM Least] U F B. apply (Qlt_not_le _ _ (CIS_move_saves g p M U W Balanced HM F B)).
  now apply Least, after_matching.
Qed.
