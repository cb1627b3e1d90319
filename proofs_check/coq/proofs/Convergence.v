(** Moves that lower a potential come to an end. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding Locality FurtherDefinitions Moves MoreNotions Greedy Shapley.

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

Lemma converges_by_potential g p n (value : group -> Q) : well_formed g ->
  (forall M U, matching g M -> In U (groups g) -> blocks_any p M n U -> sum value (after M U) < sum value M) ->
  converges g p n.
Proof.
  intros W Falls. pose (below M := reaching (fun L => - sum value L) (all_matchings g) (- sum value M)).
  exists (length (all_matchings g)). intros steps M N HM Run. transitivity (below M).
  - revert M HM Run. induction steps as [|steps IH]; intros M HM; [lia|]. intros (L & Move & Run).
    apply IH in Run; [|now apply (move_keeps_matching g p n M)]. enough (below L < below M)%nat by lia.
    destruct Move as (U & F & B%Falls & P); auto. destruct (all_matchings_complete g M W HM) as (M' & I & P').
    apply (reaching_lt _ _ M'); [easy|]. rewrite (sum_permutation _ _ _ P), <- (sum_permutation _ _ _ P'). lra.
  - unfold below, reaching. clear. induction (all_matchings g); simpl; [|destruct (Qle_bool _ _); simpl]; lia.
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

Lemma balanced_CIS_converges g p : well_formed g -> budget_balanced g p -> converges g p cis.
Proof. intros W Balanced. apply (converges_by_potential g p cis (cost g) W). intros M U. now apply CIS_move_saves. Qed.

(** * A common ranking *)

(** A traveller weighs more in a group of lower key, and more than all travellers in groups of higher keys together. *)
Section Weights.
  Variables (g : game) (p : shares) (key : group -> Q).
  Hypotheses (W : well_formed g) (Common : common_ranking g p key).
  Let base := size (travellers g) + 1.
  Let level G := reaching key (groups g) (key G).
  Let power k := Nat.iter k (Qmult base) 1.

  Lemma power_le j k : (j <= k)%nat -> 0 < power j <= power k.
  Proof.
    assert (1 <= base) by (pose proof (proj2 (size_le [] (travellers g)) (Nat.le_0_l _)) as L; unfold base;
      change (size []) with 0 in L; lra).
    assert (Next : forall m, power (S m) = base * power m) by easy.
    induction 1; [induction j; [easy|]|]; rewrite Next; nra.
  Qed.

  Lemma weight_of_matching M : matching g M ->
    sum (fun G => - power (level G) * size G) M == -1 * sum (fun i => power (level (home M i))) (travellers g).
  Proof.
    intros HM. rewrite <- (sum_permutation _ _ _ (proj2 HM)), <- sum_scale, sum_concat. apply sum_ext. intros G GM.
    rewrite <- sum_constant. apply sum_ext. intros i I. rewrite (home_is g W M HM G) by easy. lra.
  Qed.

  Lemma common_ranking_converges n : converges g p (paper n).
  Proof.
    apply (converges_by_potential g p _ (fun G => - power (level G) * size G) W).
    intros M U HM F ((Agree & winner & Wins & Gain) & Tidy)%(blocking_is_tidy g); auto.
    rewrite !weight_of_matching by auto using after_matching.
    set (old := fun i => power (level (home M i))). set (new := fun i => power (level (home (after M U) i))).
    assert (Lower : forall i, In i U -> gains p M U i -> (level (home M i) < level U)%nat).
    { intros i I ?%(keys_of_a_move g p key); auto. apply (reaching_lt _ _ U); [easy|lra]. }
    pose proof (Lower _ Wins Gain) as Winner. destruct (level U) as [|k] eqn:Level; [lia|].
    pose proof (power_le k k (le_n k)). pose proof (feasible_travellers g W U F _ Wins) as T.
    assert (Each : forall i, In i (travellers g) -> old i <= new i + power k).
    { intros i I. unfold old, new. rewrite (home_after g) by easy. destruct (has_spec U i) as [iU|Out].
      - enough (power (level (home M i)) <= power (level U)) by lra.
        now apply power_le, reaching_le, (keys_of_a_move g p key), Agree.
      - destruct (matching_home g M HM i I) as [GM iG].
        destruct (meets_taken U (home M i)) as [(j & jG & jU)|Apart]; [|rewrite without_apart by easy; lra].
        destruct (Tidy j jU) as [Left%Lower|Left]; auto; rewrite (home_is g W M HM _ j GM jG) in Left;
          [|now destruct Out; auto].
        pose proof (power_le (level (home M i)) k ltac:(lia)).
        pose proof (power_le _ _ (le_n (level (without (home M i) U)))). lra. }
    assert (New : new winner == base * power k).
    { unfold new. rewrite (home_after g), (proj2 (has_In _ _) Wins), Level by easy. reflexivity. }
    assert (Old : old winner <= power k) by (apply power_le; lia).
    destruct (take_out _ _ T) as (others & P). rewrite !(sum_permutation _ _ _ P).
    assert (Others : sum old others <= sum (fun i => new i + power k) others)
      by (apply sum_le; intros i I; apply Each; rewrite P; now right).
    rewrite sum_plus, sum_constant in Others. unfold base, size in New. rewrite (Permutation_length P) in New.
    fold (size (winner :: others)) in New. rewrite size_cons in New. unfold sum in *. cbn [fold_right]. lra.
  Qed.
End Weights.
