(** Games of pairs: paper_notes/pairs.md. *)
From Coq Require Import Arith ZArith Qminmax.
From Ctg Require Import Basics Notions Locality Subgroup FurtherDefinitions Moves Greedy.

Lemma in_acceptable g p G : In G (acceptable_pairs g p) <->
  In G (groups g) /\ length G = 2%nat /\ forall i, In i G -> p G i <= p [i] i.
Proof.
  unfold acceptable_pairs, is_acceptable. rewrite filter_In, andb_true_iff, Nat.eqb_eq, forallb_forall.
  now setoid_rewrite Qle_bool_iff.
Qed.

Section Pairs.
  Variables (g : game) (p : shares).
  Hypotheses (W : well_formed g) (Two : capacity_at_most 2 g).

  Lemma solo_or_pair U : In U (groups g) -> (exists i, U = [i]) \/ exists i j, U = [i; j] /\ (i < j)%nat.
  Proof.
    intros F. pose proof (feasible_nonempty g W U F). pose proof (Two U F). apply (feasible_increasing g W) in F.
    destruct U as [|i [|j [|]]]; [easy|eauto| |simpl in *; lia]. right. exists i, j.
    apply increasing_cons in F as [_ L]. simpl in L. auto.
  Qed.

  Variable M : list group.
  Hypothesis HM : matching g M.

  Lemma TNE_at_home i : TNE p M -> In i (travellers g) -> p (home M i) i <= p [i] i.
  Proof. intros T [GM I]%(matching_home g M HM). auto. Qed.

  Lemma tempting_is_acceptable U : TNE p M -> In U (groups g) -> blocks_any p M sc U -> In U (acceptable_pairs g p).
  Proof.
    intros T F (Agree & i & I & Gain). pose proof (fun j J => TNE_at_home j T (feasible_travellers g W U F j J))
      as Home.
    apply in_acceptable. split; [easy|]. split; [|intros j J; eapply Qle_trans; [apply Agree|apply Home]; easy].
    destruct (solo_or_pair U F) as [(j & ->)|(j & k & -> & _)]; [|easy]. specialize (Home i I).
    destruct I as [<-|[]]. unfold gains in Gain. lra.
  Qed.

  (** In a TNE, only a solo rider in an acceptable pair can be joined. *)
  Lemma RSIE_for_pairs : TNE p M ->
    (forall U i, In U (acceptable_pairs g p) -> In i U -> gains p M U i ->
       ~ forall j, In j U -> j <> i -> home M j = [j]) -> RSIE g p M.
  Proof.
    intros T Stable. apply RSIE_unblocked; auto. intros U F (i & I & Host & Gain & Agree)%(joining_blocks g); auto.
    apply (Stable U i); auto; [apply tempting_is_acceptable; simpl; eauto|]. intros j J Ne.
    assert (Other : In j (without U [i])) by now apply in_others. rewrite (host_is_home g M W HM _ j Host Other).
    pose proof (Two U F) as L. rewrite (member_first U i) in L by eauto using feasible_increasing.
    destruct (without U [i]) as [|k [|]]; [easy|now destruct Other as [<-|[]]|simpl in L; lia].
  Qed.

  Lemma perfect_matching_RSIE : incl M (acceptable_pairs g p) -> RSIE g p M.
  Proof.
    intros Perfect. apply RSIE_for_pairs; [now intros G (_ & _ & ?)%Perfect%in_acceptable|].
    intros U i (F & L & _)%in_acceptable I _ Solo.
    assert (exists j, In j U /\ j <> i) as (j & J & Ne).
    { destruct (solo_or_pair U F) as [(j & ->)|(j & k & -> & ?)]; [easy|].
      destruct (Nat.eq_dec j i); [exists k|exists j]; simpl; split; auto; lia. }
    destruct (member_home g M W HM U j F J) as [(_ & Paired & _)%Perfect%in_acceptable _]. now rewrite Solo in Paired.
  Qed.

  Lemma pairs_RSIE_RUE : RSIE g p M -> RUE g p M.
  Proof.
    intros R. split; [now apply (RSIE_TNE g)|]. intros G GM H HinM Ne (F & LG & LH & Gain).
    pose proof (Two _ F) as L. rewrite union_permutation, length_append in L.
    pose proof (feasible_nonempty g W G (proj1 HM G GM)). pose proof (feasible_nonempty g W H (proj1 HM H HinM)).
    destruct G as [|i [|]], H as [|j [|]]; try easy; try (simpl in L; lia). unfold union in *. cbn [fold_right] in *.
    destruct Gain as [(k & [<-|[]] & Gain)|(k & [<-|[]] & Gain)].
    - apply (R [i] GM [j]); [now right|easy|]. exists i. auto with datatypes.
    - apply (R [j] HinM [i]); [now right|auto|]. exists j.
      replace (insert j [i]) with (insert i [j]); [auto with datatypes|].
      simpl. destruct (Nat.leb_spec i j), (Nat.leb_spec j i); try easy; try lia. destruct Ne. f_equal. lia.
  Qed.

  Lemma strict_TSE_RSIE : no_ties_with_alone g p -> TSE g p M -> RSIE g p M.
  Proof.
    intros Strict Stable. apply RSIE_for_pairs; [now apply (RHE_TNE g), (TSE_RHE g)|].
    intros U i (F & L & Fine)%in_acceptable I Gain Solo. apply (proj1 (TSE_unblocked g p M W HM) Stable U F).
    intros j J. destruct (Nat.eq_dec j i) as [->|]; [easy|]. rewrite Solo by easy.
    destruct (Qle_lt_or_eq _ _ (Fine j J)) as [|Tie%Strict]; auto. now subst.
  Qed.

  (** Each acceptable pair has a member who rides in a pair, and would not gain. *)
  Lemma dominating_is_stable : TNE p M ->
    (forall U, In U (acceptable_pairs g p) -> exists i, In i U /\ home M i <> [i] /\ ~ gains p M U i) ->
    TSE g p M /\ RUE g p M /\ RSIE g p M.
  Proof.
    intros T Dominated. assert (R : RSIE g p M).
    { apply RSIE_for_pairs; [easy|]. intros U i (j & J & Paired & Content)%Dominated I Gain Solo.
      apply Paired, Solo; congruence. }
    split; [|auto using pairs_RSIE_RUE]. apply TSE_unblocked; auto. intros U F B.
    destruct (Dominated U) as (i & I & _ & Content); [|now apply Content, B].
    now apply tempting_is_acceptable, (blocking_is_tidy g p M W HM tse).
  Qed.
End Pairs.

(** Works out the shares in the pair of [i] and [j], under a protocol that splits its loss. *)
Ltac share_of_loss i j :=
  unfold overcharging, externality, residual_uniform, shapley, loss, solo_costs; cbn;
  rewrite ?Nat.eqb_refl, ?(proj2 (Nat.eqb_neq i j)), ?(proj2 (Nat.eqb_neq j i)) by lia; cbn; unfold chance, size; cbn;
    field.

(** * One greedy pass *)

Section Pass.
  Variable g : game.
  Hypotheses (W : well_formed g) (Two : capacity_at_most 2 g).

  Definition pass_works (p : shares) (sort : list group -> list group) : Prop :=
    let M := greedy_pairs g p sort in matching g M /\ TSE g p M /\ RUE g p M /\ RSIE g p M.

  Lemma pass_works_if p sort (R : group -> group -> Prop) : let pairs := acceptable_pairs g p in
    Permutation (sort pairs) pairs -> StronglySorted R (sort pairs) ->
    (forall G U i, In G pairs -> In U pairs -> In i G -> In i U -> R G U -> p U i < p [i] i -> p G i <= p U i) ->
    pass_works p sort.
  Proof.
    intros pairs P Sorted Fair. unfold pass_works, greedy_pairs. fold pairs.
    pose (R' G U := In U (everyone_alone g) \/ In G pairs /\ R G U).
    destruct (first_fit_spec g R' (sort pairs ++ everyone_alone g) W) as (HM & Listed & Meets).
    - apply incl_app; [|now apply everyone_alone_matching]. intros G. rewrite P. now intros []%in_acceptable.
    - now apply incl_appr.
    - assert (I : incl (sort pairs) pairs) by (intros G; now rewrite P). clear P. induction (sort pairs) as [|G l IH].
      + generalize (incl_refl (everyone_alone g)). generalize (everyone_alone g) at 1 3. intros l.
        induction l; [constructor|]. intros [_ ?]%incl_cons_inv. apply sorted_cons. unfold R' at 2. auto.
      + apply sorted_cons in Sorted as []. apply incl_cons_inv in I as []. apply sorted_cons. split; [auto|].
        unfold R'. intros U []%in_app_or; auto.
    - set (M := first_fit _ _) in *. split; [easy|]. assert (T : TNE p M).
      { intros G [I|(j & <- & _)%in_map_iff]%Listed%in_app_or; [|intros i [<-|[]]; lra].
        rewrite P in I. now apply in_acceptable in I. }
      apply dominating_is_stable; auto. intros U Acceptable. pose proof Acceptable as (F & L & _)%in_acceptable.
      destruct (Meets U) as (i & I & Before); [apply in_or_app; left; now rewrite P|]. exists i. split; [easy|].
      unfold gains.
      destruct Before as [->|[(j & <- & _)%in_map_iff|[Pair Before]]]; [split; [now intros ->|lra]|easy|].
      destruct (member_home g M W HM U i F I) as [GM iG].
      split; [intros E; rewrite E in Pair; now apply in_acceptable in Pair|].
      specialize (Fair _ U i Pair Acceptable iG I Before). specialize (T _ GM i iG). intuition lra.
  Qed.

  Lemma acceptable_shape p G : In G (acceptable_pairs g p) -> exists i j, G = [i; j] /\ (i < j)%nat.
  Proof. intros (F & L & _)%in_acceptable. now destruct (solo_or_pair g W Two G F) as [(i & ->)|]. Qed.

  Lemma pass_by_key p key : (forall G U i, In G (acceptable_pairs g p) -> In U (acceptable_pairs g p) -> In i G ->
    In i U ->
    key G <= key U -> p U i < p [i] i -> p G i <= p U i) -> pass_works p (sorted_by key).
  Proof.
    intros Fair. eapply pass_works_if; [apply sorted_by_permutation|apply sorted_by_sorts|]. intros G U i ? ? ? ? [].
    auto.
  Qed.

  Lemma pass_by_loss p slope D : 0 <= slope ->
    (forall i j k, (i < j)%nat -> In k [i; j] -> p [i; j] k == cost g [k] + slope * loss (cost g) [i; j] + D) ->
    pass_works p (sorted_by (loss (cost g))).
  Proof.
    intros ? Shares. apply pass_by_key. intros G U i (a & b & -> & ?)%acceptable_shape (d & e & ->
      & ?)%acceptable_shape ? ? ? _.
    rewrite !Shares by easy. nra.
  Qed.

  Lemma pass_by_higher_share p : (forall i j k, In [i; j] (groups g) -> In k [i; j] -> p [i; j] k < p [k] k ->
    p [i; j] i <= p [i; j] k /\ p [i; j] j <= p [i; j] k) -> pass_works p (sorted_by (higher_share p)).
  Proof.
    intros Higher. apply pass_by_key. intros G U i (a & b & -> & _)%acceptable_shape Acceptable iG iU.
    destruct (acceptable_shape p U Acceptable) as (d & e & -> & _). apply in_acceptable in Acceptable as [F _].
    unfold higher_share. cbn [hd last]. rewrite Q.max_lub_iff, !Q.max_le_iff. intros Key []%Higher; auto.
    destruct iG as [<-|[<-|[]]]; lra.
  Qed.

  Lemma leader_of_pair c i j : (i < j)%nat -> leader c [i; j] i == c [i] /\ leader c [i; j] j == c [j] + loss c [i; j].
  Proof.
    intros L. unfold leader. cbn [hd]. rewrite Nat.eqb_refl, (proj2 (Nat.eqb_neq j i)) by lia. split; [easy|].
    change (size [i; j]) with 2. field.
  Qed.

  Lemma pass_for_leader : pass_works (leader (cost g)) (fun pairs =>
    sorted_by later_member (sorted_by (loss (cost g)) pairs)).
  Proof.
    eapply pass_works_if; [now rewrite !sorted_by_permutation|apply sorted_by_is_stable, sorted_by_sorts|].
    intros G U i (a & b & -> & ab)%acceptable_shape (d & e & -> & de)%acceptable_shape iG iU [Earlier Tie].
    unfold later_member in *. cbn [last] in *. rewrite <- Zle_Qle in Earlier, Tie.
    replace (leader _ [i] i) with (cost g [i]) by (unfold leader; cbn [hd]; now rewrite Nat.eqb_refl).
    destruct (leader_of_pair (cost g) a b ab), (leader_of_pair (cost g) d e de), iU as [<-|[<-|[]]]; [lra|].
    assert (b = e) as -> by (simpl in iG; lia). destruct Tie; [lia|lra].
  Qed.

  Lemma subgroup_gainer_pays_most i j k : let p := subgroup (cost g) (first_cheapest (cost g)) in
    In [i; j] (groups g) -> In k [i; j] -> p [i; j] k < p [k] k -> p [i; j] i <= p [i; j] k /\ p [i; j] j <= p [i; j] k.
  Proof.
    intros p F K. pose proof (first_cheapest_picks (cost g)) as Picks.
    pose proof (subgroup_budget_balanced g (fun _ => _) W (fun _ => Picks)) as Balanced.
    pose proof (Balanced _ F) as Pair. pose proof (Balanced _ (feasible_solo g W _ k F K)) as Solo.
    cbn [sum fold_right] in Pair, Solo. fold p in Pair, Solo. pose proof (feasible_increasing g W _ F) as S.
    destruct (subgroup_bounds _ _ Picks [i; j] ltac:(easy) S k K) as (Sub & _ & Bound). fold p in Bound.
    destruct (home_spec (associated (first_cheapest (cost g)) [i; j]) k) as [_ Own];
      [now rewrite (proj1 (associated_partition _ _ Picks _ S))|].
    assert (average (cost g) [k] == cost g [k]) by (unfold average; change (size [k]) with 1; field).
    assert (2 * average (cost g) [i; j] == cost g [i; j]) by (unfold average; change (size [i; j]) with 2; field).
    intros Gain. enough (average (cost g) [i; j] <= p [i; j] k) by (destruct K as [<-|[<-|[]]]; lra).
    destruct Sub as [E|[E|[E|[]]]]; rewrite <- E in Own, Bound; [destruct Own as [<-|[]]..|]; lra.
  Qed.

  Lemma pass_for_each_protocol D : positive_solo_costs g ->
    forall p sort, In (p, sort) (pair_protocols (cost g) D) -> pass_works p sort.
  Proof.
    intros Positive p sort I. repeat destruct I as [[= <- <-]|I]; [..|easy].
    1: apply (pass_by_loss _ 1 0). 3: apply (pass_by_loss _ 1 D). 5, 6: apply (pass_by_loss _ (1 # 2) 0).
    1-8: try easy; intros i j k L [<-|[<-|[]]]; share_of_loss i j.
    - apply pass_by_key. intros G U i [FG _]%in_acceptable [FU _]%in_acceptable ? ? ? _.
      now apply (proj2 (proj2 (three_common_rankings g W)) Positive G FG U FU).
    - apply pass_by_higher_share. unfold equal. intros. lra.
    - apply pass_by_higher_share, subgroup_gainer_pays_most.
    - apply pass_for_leader.
  Qed.
End Pass.
