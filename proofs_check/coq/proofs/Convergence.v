(** Moves that lower a potential come to an end. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding Locality FurtherDefinitions Moves MoreNotions Shapley.

Lemma count_falls {A} (f h : A -> bool) l : (forall x, f x = true -> h x = true) ->
  (length (filter f l) <= length (filter h l))%nat /\
  forall x, In x l -> f x = false -> h x = true -> (length (filter f l) < length (filter h l))%nat.
Proof.
  intros Implies. induction l as [|a l [Le Lt]]; [easy|]. simpl. specialize (Implies a).
  destruct (f a) eqn:?, (h a) eqn:?; simpl; try (now discriminate Implies); (split; [lia|]);
    intros x [<-|I] Fx Hx; try congruence; try specialize (Lt x I Fx Hx); lia.
Qed.

(** How many of [l] have a value of at least [bar]. *)
Definition reaching {A} (value : A -> Q) (l : list A) (bar : Q) : nat :=
  length (filter (fun x => Qle_bool bar (value x)) l).

Lemma reaching_at_most {A} (value : A -> Q) l a : (reaching value l a <= length l)%nat.
Proof. unfold reaching. induction l; simpl; [|destruct (Qle_bool _ _); simpl]; lia. Qed.

Lemma reaching_le {A} (value : A -> Q) l a b : a <= b -> (reaching value l b <= reaching value l a)%nat.
Proof. intros L. apply count_falls. intros x. rewrite !Qle_bool_iff. lra. Qed.

Lemma reaching_lt {A} (value : A -> Q) l x a b : In x l -> a <= value x < b ->
  (reaching value l b < reaching value l a)%nat.
Proof.
  intros I L. apply count_falls with (x := x); [intros y| |apply not_true_iff_false|]; rewrite ?Qle_bool_iff; auto; lra.
Qed.

Lemma move_keeps_matching g p n M N : well_formed g -> matching g M -> move g p n M N -> matching g N.
Proof.
  intros W HM (U & F & _ & P). destruct (after_matching g M W HM U F) as [FN C].
  split; [intros G; rewrite P; apply FN|now rewrite (concat_permutation _ _ P)].
Qed.

Lemma few_levels g (value : group -> Q) : well_formed g -> exists (height : list group -> nat) top,
  (forall M, height M <= top)%nat /\ forall M N, matching g M -> sum value N < sum value M -> (height N < height M)%nat.
Proof.
  intros W. exists (fun M => reaching (fun L => - sum value L) (all_matchings g) (- sum value M)).
  exists (length (all_matchings g)). split; [intros; apply reaching_at_most|]. intros M N HM Falls.
  destruct (all_matchings_complete g M W HM) as (L & I & P). apply (reaching_lt _ _ L); [easy|].
  rewrite <- (sum_permutation _ _ _ P). lra.
Qed.

Lemma converges_by_potential g p n (value : group -> Q) : well_formed g ->
  (forall M U, matching g M -> In U (groups g) -> blocks_any p M n U -> sum value (after M U) < sum value M) ->
  converges g p n.
Proof.
  intros W Falls. destruct (few_levels g value W) as (height & top & Top & Lower). exists top.
  intros steps M N HM Run. rewrite <- (Top M). revert M HM Run.
  induction steps as [|steps IH]; intros M HM; [lia|]. intros (L & Move & Run).
  apply IH in Run; [|now apply (move_keeps_matching g p n M)]. enough (height L < height M)%nat by lia.
  destruct Move as (U & F & B & P). apply Lower; [easy|]. rewrite (sum_permutation _ _ _ P). auto.
Qed.

(** Where moves converge they end in an equilibrium. *)
Lemma stuck_is_equilibrium g p n M : well_formed g -> matching g M -> meets_any g p M n <-> forall N, ~ move g p n M N.
Proof.
  intros W HM. rewrite meets_any_unblocked by easy. split.
  - intros Free N (U & F & B & _). now apply (Free U).
  - intros Stuck U F B. apply (Stuck (after M U)). now exists U.
Qed.

Lemma converging_has_no_cycle g p n steps M N : converges g p n -> matching g M -> moves_lead g p n (S steps) M N ->
  ~ Permutation N M.
Proof.
  intros (bound & Short) HM Cycle P.
  assert (Closed : forall k L, moves_lead g p n (S k) L N -> forall more E, moves_lead g p n more M E ->
                     moves_lead g p n (S k + more) L E).
  { induction k as [|k IH]; intros L (K & Move & Run) more E Later; [exists M|exists K; split; [easy|now apply IH]].
    split; [|easy]. destruct Run, Move as (U & ? & ? & ?). exists U. now rewrite <- P. }
  assert (Long : forall rounds, exists k E, (rounds <= k)%nat /\ moves_lead g p n k M E).
  { induction rounds as [|r (k & E & ? & ?)]; [now exists O, M|]. exists (S steps + k)%nat, E. split; [lia|auto]. }
  destruct (Long (S bound)) as (k & E & ? & ?%Short); [lia|easy].
Qed.

(** * Shares that are differences of a potential *)

Section Potential.
  Variables (g : game) (p : shares) (value : group -> Q) (D : Q).
  Hypotheses (W : well_formed g) (Empty : value [] == 0).
  Hypothesis Difference : forall G i, In G (groups g) -> In i G -> p G i == value G - value (without G [i]) + D.

  Lemma one_traveller_lowers n M U : In n of_one_traveller -> matching g M -> In U (groups g) ->
    blocks_any p M n U -> sum value (after M U) < sum value M.
  Proof.
    intros One HM F B. assert (blocks_any p M ns U) as (i & I & Host & Gain).
    { destruct One as [<-|[<-|[<-|[<-|[]]]]]; eauto using RSIE_move_is_NS_move, CIS_move_is_RSIE_move.
      destruct B as (i & I & -> & Gain). exists i. repeat split; auto. left. symmetry. now apply without_all. }
    pose proof (sum_after_joining g M W HM value U i Empty F I Host). destruct (home_feasible g M W HM U i F I).
    unfold gains in Gain. rewrite !Difference in Gain by easy. lra.
  Qed.

  Lemma potential_converges n : In n of_one_traveller -> converges g p n.
  Proof. intros One. apply (converges_by_potential g p n value W). intros M U. now apply one_traveller_lowers. Qed.

  Lemma least_potential_is_stable n M : In n of_one_traveller -> matching g M ->
    (forall N, matching g N -> sum value M <= sum value N) -> meets_any g p M n.
  Proof.
    intros One HM Least. apply meets_any_unblocked; auto. intros U F B%one_traveller_lowers; auto.
    now apply (Qlt_not_le _ _ B), Least, after_matching.
  Qed.
End Potential.

Lemma externality_moves_save g D : well_formed g ->
  forall p, In p [externality (cost g); overcharging (cost g) D] -> forall n, In n of_one_traveller ->
  (forall M N, matching g M -> move g p n M N -> total g N < total g M) /\ converges g p n /\
  forall M, optimum g M -> meets_any g p M n.
Proof.
  intros W p Protocol n One. pose proof (empty_costs_nothing g W) as Empty.
  assert (exists E, forall G i, In G (groups g) -> In i G -> p G i == cost g G - cost g (without G [i]) + E)
    as [E Shares].
  { destruct Protocol as [<-|[<-|[]]]; [exists 0|exists D]; intros; unfold overcharging, externality; lra. }
  split; [|split].
  - intros M N HM (U & F & B & P). unfold total. rewrite (sum_permutation _ _ _ P). eapply one_traveller_lowers; eauto.
  - eapply potential_converges; eauto.
  - intros M []. eapply least_potential_is_stable; eauto.
Qed.

Lemma least_matching g (value : group -> Q) : well_formed g ->
  exists M, matching g M /\ forall N, matching g N -> sum value M <= sum value N.
Proof.
  intros W. assert (exists M, matching g M /\ forall N, In N (all_matchings g) -> sum value M <= sum value N)
    as (M & HM & Least).
  { generalize (fun M => all_matchings_sound g M W). induction (all_matchings g) as [|L l IH]; intros Sound.
    - exists (everyone_alone g). now split; [apply everyone_alone_matching|].
    - destruct IH as (M & HM & Least); [auto with datatypes|].
      destruct (Qlt_le_dec (sum value L) (sum value M)); [exists L|exists M]; (split; [auto with datatypes|]);
        intros N [<-|?%Least]; lra. }
  exists M. split; [easy|]. intros N (N' & ?%Least & P)%all_matchings_complete; auto.
  now rewrite (sum_permutation _ _ _ P).
Qed.

Lemma shapley_converges g : well_formed g -> forall n, In n of_one_traveller ->
  converges g (shapley (cost g)) n /\ exists M, matching g M /\ meets_any g (shapley (cost g)) M n.
Proof.
  intros W n One. set (value := shapley_potential (cost g)).
  assert (Shares : forall G i, In G (groups g) -> In i G ->
    shapley (cost g) G i == value G - value (without G [i]) + 0).
  { intros G i F I. pose proof (shapley_from_potential (cost g) G i (feasible_increasing g W G F) I). unfold value. lra.
    }
  split; [now apply (potential_converges g _ value 0)|]. destruct (least_matching g value W) as (M & HM & Least).
  exists M. split; [easy|]. now apply (least_potential_is_stable g _ value 0).
Qed.

(** The sums of the shares serve as costs. *)
Lemma CIS_converges g p : well_formed g -> converges g p cis.
Proof.
  intros W. apply (converges_by_potential g p cis (fun G => sum (p G) G) W). intros M U.
  apply (CIS_move_saves {| travellers := travellers g; groups := groups g; cost G := sum (p G) G |}); [|now intros G].
  unfold well_formed in *. now intuition.
Qed.
