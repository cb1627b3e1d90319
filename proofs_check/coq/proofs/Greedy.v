(** The greedy algorithms for any capacity: paper_notes/pairs.md. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Locality Subgroup FurtherDefinitions Moves.

(** * Sorting *)

Lemma place_permutation key G l : Permutation (place key G l) (G :: l).
Proof. induction l as [|H l IH]; simpl; auto. destruct (Qle_bool _ _); auto. rewrite IH. constructor. Qed.

Lemma sorted_by_permutation key l : Permutation (sorted_by key l) l.
Proof. induction l; simpl; auto. rewrite place_permutation. auto. Qed.

Definition by_key (key : group -> Q) (on_ties : group -> group -> Prop) (G H : group) : Prop :=
  key G <= key H /\ (key H <= key G -> on_ties G H).

Lemma sorted_cons {A} (R : A -> A -> Prop) x l :
  StronglySorted R (x :: l) <-> StronglySorted R l /\ forall y, In y l -> R x y.
Proof. rewrite <- Forall_forall. split; [apply StronglySorted_inv|intros []; now constructor]. Qed.

Lemma sorted_by_is_stable key R l : StronglySorted R l -> StronglySorted (by_key key R) (sorted_by key l).
Proof.
  induction l as [|G l IH]; [constructor|]. intros [Sorted%IH First]%sorted_cons. clear IH. simpl.
  setoid_rewrite <- (sorted_by_permutation key l) in First.
  induction (sorted_by key l) as [|H m IH]; [repeat constructor|]. pose proof Sorted as [Rest Least]%sorted_cons.
  simpl. destruct (Qle_bool_spec (key G) (key H)); apply sorted_cons; split; auto with datatypes.
  - intros J I. split; [|auto]. destruct I as [<-|[]%Least]; lra.
  - intros J. rewrite place_permutation. intros [<-|]; [split; intros; lra|auto].
Qed.

Lemma sorted_by_sorts key l : StronglySorted (by_key key (fun _ _ => True)) (sorted_by key l).
Proof. apply sorted_by_is_stable. induction l; [constructor|now apply sorted_cons]. Qed.

(** * First fit *)

Lemma meets_taken taken (G : group) :
  BoolSpec (exists i, In i G /\ In i taken) (forall i, In i G -> ~ In i taken) (existsb (has taken) G).
Proof.
  destruct (existsb _ G) eqn:E; constructor.
  - apply existsb_exists in E as (i & ? & ?%has_In). eauto.
  - intros i I T%has_In. apply not_true_iff_false in E. apply E, existsb_exists. eauto.
Qed.

Lemma first_fit_apart order : (forall G, In G order -> NoDup G) -> forall taken, NoDup taken ->
  incl (first_fit taken order) order /\ NoDup (concat (first_fit taken order) ++ taken).
Proof.
  induction order as [|G order IH]; intros Each taken N; [easy|]. simpl.
  assert (Rest : forall G, In G order -> NoDup G) by auto with datatypes.
  destruct (meets_taken taken G) as [_|Apart]; [destruct (IH Rest taken N); auto using incl_tl|].
  destruct (IH Rest (G ++ taken)) as [I D].
  - specialize (Each G (or_introl eq_refl)). clear - N Each Apart. induction Each; simpl; [easy|].
    constructor; [rewrite in_app_iff; intros []; [easy|]; eapply Apart|]; eauto with datatypes.
  - split; [auto with datatypes|]. simpl. now rewrite <- app_assoc, Permutation_app_swap_app.
Qed.

Lemma first_fit_meets R order U : StronglySorted R order -> U <> [] -> In U order -> forall taken,
  exists i, In i U /\ (In i taken \/ exists G, In G (first_fit taken order) /\ In i G /\ (G = U \/ R G U)).
Proof.
  induction order as [|G order IH]; [easy|]. intros [Sorted First]%sorted_cons N [->|I] taken; simpl.
  - destruct (meets_taken taken U) as [(i & ? & ?)|_]; [eauto|]. destruct (has_member U N) as (i & ?).
    exists i. simpl. eauto 8.
  - destruct (existsb _ G); [auto|].
    destruct (IH Sorted N I (G ++ taken)) as (i & iU & [[]%in_app_or|(H & ? & ?)]); exists i; simpl; eauto 9.
Qed.

(** Each listed group is taken, or one of its members rides in a group that came before it. *)
Lemma first_fit_spec g R order : well_formed g -> incl order (groups g) -> incl (everyone_alone g) order ->
  StronglySorted R order -> let M := first_fit [] order in
  matching g M /\ incl M order /\ forall U, In U order -> exists i, In i U /\ (home M i = U \/ R (home M i) U).
Proof.
  intros W F Solos Sorted M.
  destruct (first_fit_apart order) with (taken := @nil nat) as [I N];
    [eauto using increasing_NoDup, feasible_increasing|constructor|]. rewrite app_nil_r in N.
  pose proof (fun U I => first_fit_meets R order U Sorted (feasible_nonempty g W U (F U I)) I []) as Meets.
  assert (HM : matching g M).
  { split; [eauto using incl_tran|]. apply NoDup_Permutation; [easy|apply W|]. intros i. rewrite in_concat. split.
    - intros (G & GM%I%F & iG). now apply (feasible_travellers g W G).
    - intros T. destruct (Meets [i]) as (j & [<-|[]] & [[]|(G & ? & ? & _)]); eauto.
      apply Solos, in_map_iff. eauto. }
  split; [easy|]. split; [easy|]. intros U (i & iU & [[]|(G & GM & iG & Before)])%Meets. exists i.
  now rewrite (home_is g W M HM G).
Qed.

Lemma greedy_spec g key tie : well_formed g -> let M := first_fit [] (sorted_by key (sorted_by tie (groups g))) in
  matching g M /\ forall U, In U (groups g) -> exists i, In i U /\ by_key key (fun G H => tie G <= tie H) (home M i) U.
Proof.
  intros W. set (order := sorted_by key _).
  assert (P : Permutation order (groups g)) by (unfold order; now rewrite !sorted_by_permutation).
  edestruct (first_fit_spec g) with (order := order) as (HM & _ & Meets);
    [easy|intros G; now rewrite P|intros G; rewrite P; now apply everyone_alone_matching
    |apply sorted_by_is_stable, sorted_by_sorts|].
  split; [easy|]. intros U. rewrite <- P. intros (i & I & Before)%Meets. exists i. split; [easy|].
  destruct Before as [->|[? Tie]]; split; try easy; intros; try lra. now apply Tie.
Qed.

Lemma size_le G H : size G <= size H <-> (length G <= length H)%nat.
Proof. unfold size, Qle, inject_Z. cbn [Qnum Qden]. lia. Qed.

(** * A common ranking *)

Section CommonRanking.
  Variables (g : game) (p : shares) (key : group -> Q).
  Hypotheses (W : well_formed g) (Common : common_ranking g p key).

  Lemma keys_of_a_move M U i : matching g M -> In U (groups g) -> In i U ->
    (gains p M U i -> key U < key (home M i)) /\ (agrees p M U i -> key U <= key (home M i)).
  Proof.
    intros HM F I. destruct (home_feasible g M W HM U i F I) as [FG iG]. destruct (Common _ FG U F i iG I).
    unfold gains, agrees. split; intros L; [apply Qnot_le_lt|apply Qnot_lt_le]; intros Wrong; intuition lra.
  Qed.

  Lemma greedy_meets_all : let M := greedy_largest key g in matching g M /\ forall n, meets g p n M.
  Proof.
    destruct (greedy_spec g key (fun G => - size G) W) as [HM Meets]. fold (greedy_largest key g) in *.
    intros M. fold M in HM, Meets. split; [easy|]. intros n. apply meets_unblocked; auto.
    intros U F ((Agree & j & J & Gain) & Tidy)%(blocking_is_tidy g); auto.
    destruct (Meets U F) as (i & I & Lower & Larger), (keys_of_a_move M U i HM F I) as [Gains Agrees].
    destruct (Tidy i I) as [?%Gains|Inside]; [lra|]. specialize (Larger (Agrees (Agree i I))).
    destruct (member_home g M W HM U i F I) as [GM _].
    assert (E : home M i = U).
    { apply no_longer_is_same; [now apply (feasible_increasing g), HM|now apply (feasible_increasing g)|easy|].
      apply size_le. lra. }
    rewrite E in GM. unfold gains in Gain. rewrite (home_is g W M HM U) in Gain by easy. lra.
  Qed.
End CommonRanking.

Lemma linear_ranking g p key : (forall i, In i (travellers g) -> exists base slope, 0 < slope /\
    forall G, In G (groups g) -> In i G -> p G i == base + slope * key G) ->
  well_formed g -> common_ranking g p key.
Proof.
  intros Linear W G FG H FH i iG iH. destruct (Linear i) as (base & slope & ? & E);
    [now apply (feasible_travellers g W G)|].
  rewrite !E by easy. split; intros; nra.
Qed.

Lemma solo_costs_positive g G : well_formed g -> positive_solo_costs g -> In G (groups g) -> 0 < solo_costs (cost g) G.
Proof.
  intros W Positive F. destruct (has_member G (feasible_nonempty g W G F)) as (i & I).
  pose proof (fun i I => Positive i (feasible_travellers g W G F i I)) as Each.
  pose proof (sum_lt (fun _ => 0) _ G i (fun i I => Qlt_le_weak _ _ (Each i I)) I (Each i I)) as L.
  rewrite sum_constant in L. unfold solo_costs. lra.
Qed.

Lemma three_common_rankings g : well_formed g -> let c := cost g in
  common_ranking g (equal c) (average c) /\ common_ranking g (residual_uniform c) (loss_each c) /\
  (positive_solo_costs g -> common_ranking g (residual c) (cost_ratio c)).
Proof.
  intros W c. split; [|split; [|intros Positive]]; apply linear_ranking; auto; intros i T.
  - exists 0, 1. split; [easy|]. intros. unfold equal. lra.
  - exists (c [i]), 1. split; [easy|]. intros. unfold residual_uniform, loss_each, loss. lra.
  - exists 0, (c [i]). split; [now apply Positive|]. intros G F _. apply solo_costs_positive in F; auto. fold c in F.
    unfold residual, cost_ratio. destruct (Qeq_bool _ 0) eqn:E; [apply Qeq_bool_iff in E; lra|]. field. lra.
Qed.

(** * The subgroup protocol *)

Lemma group_in_subgroups G : G <> [] -> increasing G -> In G (subgroups G).
Proof. intros. apply in_subgroups; auto using incl_refl. Qed.

Lemma own_cheapest_pays_average c pick G i : picks_cheapest c pick -> increasing G -> In i G -> pick G = G ->
  subgroup c pick G i <= average c G.
Proof.
  intros Cheapest S I E. assert (Parts : associated pick G = [G]).
  { unfold associated. destruct G as [|j G]; [easy|]. cbn [length peel]. rewrite E, without_all by easy.
    now destruct (length G). }
  destruct (subgroup_bounds c pick Cheapest G) with (i := i) as (_ & Upper & _); auto; [now intros ->|].
  unfold excess, home in Upper. rewrite Parts in Upper. simpl in Upper. apply has_In in I. rewrite I in Upper.
  apply Upper. lra.
Qed.

Lemma subgroup_greedy_TSE g pick : well_formed g -> (forall G, picks_cheapest (cost g) (pick G)) ->
  let M := greedy_smallest (average (cost g)) g in matching g M /\ TSE g (fun G => subgroup (cost g) (pick G) G) M.
Proof.
  intros W Cheapest. destruct (greedy_spec g (average (cost g)) size W) as [HM Meets].
  fold (greedy_smallest (average (cost g)) g) in *. intros M. fold M in HM, Meets. split; [easy|].
  assert (Pick : forall U, In U (groups g) -> exists i, In i U /\ increasing (pick U U) /\ incl (pick U U) U /\
    by_key (average (cost g)) (fun G H => size G <= size H) (home M i) (pick U U)).
  { intros U F. destruct (Cheapest U U (feasible_nonempty g W U F)) as [Sub _].
    destruct (Meets _ (feasible_subgroup g W U _ F Sub)) as (i & I & Before).
    apply in_subgroups in Sub as (_ & ? & ?); eauto 6 using feasible_increasing. }
  intros U F. right. destruct (Pick U F) as (i & I & _ & _ & Lower & _). exists i. split; [easy|].
  destruct (member_home g M W HM U i F I) as [GM iG]. set (G := home M i) in *. pose proof (proj1 HM G GM) as FG.
  pose proof (feasible_nonempty g W) as N. pose proof (feasible_increasing g W) as S.
  assert (subgroup (cost g) (pick G) G i <= average (cost g) G).
  { apply own_cheapest_pays_average; auto. destruct (Pick G FG) as (j & J & ? & ? & _ & Smaller).
    rewrite (home_is g W M HM G) in Smaller by easy. apply no_longer_is_same; auto.
    apply size_le, Smaller, Cheapest; auto using group_in_subgroups. }
  destruct (Cheapest U U (N U F)) as [_ Least].
  destruct (subgroup_bounds _ _ (Cheapest U) U (N U F) (S U F) i I) as (?%Least & _ & Bound).
  pose proof (Least U (group_in_subgroups U (N U F) (S U F))). lra.
Qed.
