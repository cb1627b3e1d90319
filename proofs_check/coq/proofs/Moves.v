(** What a blocking move looks like, and the matching that it leads to. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Locality FurtherDefinitions.

Lemma in_others G i j : In j (without G [i]) <-> In j G /\ j <> i.
Proof. rewrite in_without. simpl. intuition congruence. Qed.

Lemma member_first G i : increasing G -> In i G -> Permutation G (i :: without G [i]).
Proof.
  intros S I. apply (without_permutation G [i]); [now apply increasing_NoDup|now repeat constructor|].
  now intros ? [<-|[]].
Qed.

Lemma insert_increasing i G : increasing G -> ~ In i G -> increasing (insert i G).
Proof.
  induction G as [|j G IH]; intros S N; [repeat constructor|]. pose proof S as [SG L]%increasing_cons.
  simpl in *. destruct (Nat.leb_spec i j); apply increasing_cons; split; auto.
  - intros k [<-|?%L]; lia.
  - intros k [<-|]%in_insert; auto.
Qed.

Lemma insert_without G i : increasing G -> In i G -> insert i (without G [i]) = G.
Proof.
  intros S I. apply increasing_ext; auto.
  - apply insert_increasing; [now apply increasing_without|]. now intros []%in_others.
  - intros j. rewrite in_insert, in_others. destruct (Nat.eq_dec j i); intuition congruence.
Qed.

Lemma without_apart G U : (forall i, In i G -> ~ In i U) -> without G U = G.
Proof.
  induction G as [|j G IH]; intros Apart; simpl; auto.
  destruct (has_spec U j); [now destruct (Apart j); [left|]|]. simpl. f_equal. auto with datatypes.
Qed.

Lemma without_all G U : incl G U -> without G U = [].
Proof. intros I. apply incl_l_nil. intros i [?%I]%in_without. easy. Qed.

Lemma no_longer_is_same G U : increasing G -> increasing U -> incl G U -> (length U <= length G)%nat -> G = U.
Proof.
  intros SG SU I L. apply increasing_ext; auto. intros i. split; [apply I|].
  apply NoDup_length_incl; auto using increasing_NoDup.
Qed.

Section Moves.
  Variables (g : game) (p : shares) (M : list group).
  Hypotheses (W : well_formed g) (HM : matching g M).

  Lemma meets_any_unblocked n : meets_any g p M n <-> forall U, In U (groups g) -> ~ blocks_any p M n U.
  Proof. destruct n; [now apply meets_unblocked|easy..]. Qed.

  Lemma host_is_home H j : In H ([] :: M) -> In j H -> home M j = H.
  Proof. intros [<-|]; [easy|now apply (home_is g)]. Qed.

  Lemma home_feasible U i : In U (groups g) -> In i U -> In (home M i) (groups g) /\ In i (home M i).
  Proof. intros F I. destruct (member_home g M W HM U i F I). split; [now apply HM|easy]. Qed.

  Lemma joining_blocks U : In U (groups g) -> blocks p rsie M U <->
    exists i, In i U /\ joins M U i /\ gains p M U i /\ forall j, In j U -> agrees p M U j.
  Proof.
    intros F. unfold joins. split.
    - intros (i & I & H & Host & Out & -> & Gain & Agree). exists i. rewrite without_insert by easy.
      repeat split; auto. intros j [<-|]%in_insert; [now apply Qlt_le_weak|now apply Agree].
    - intros (i & I & Host & Gain & Agree). exists i. split; auto. exists (without U [i]).
      rewrite insert_without, in_others by eauto using feasible_increasing. repeat split; try easy.
      intros j []%in_others. now apply Agree.
  Qed.

  (** The moves of the paper's notions: somebody gains, nobody loses, and only those who gain leave anybody behind. *)
  Definition tidy (U : group) : Prop :=
    blocks_any p M sc U /\ forall i, In i U -> gains p M U i \/ incl (home M i) U.

  Lemma blocking_is_tidy n U : In U (groups g) -> blocks p n M U -> tidy U.
  Proof.
    intros F. assert (All : blocks p tse M U -> tidy U).
    { intros B. destruct (has_member U (feasible_nonempty g W U F)) as (i & I).
      repeat split; [intros j ?%B; now apply Qlt_le_weak|exists i; split; [|apply B]; easy|left; now apply B]. }
    assert (Alone : blocks p tne M U -> tidy U).
    { intros (i & _ & E & Gain). apply All. intros j J. rewrite E in J. now destruct J as [<-|[]]. }
    destruct n; auto.
    - intros [_ B]. now apply All.
    - intros [|((G & GM & H & HinM & _ & E) & B)]; [auto|]. split; [exact B|]. intros i I. right. subst U.
      apply in_union in I as [I|I]; [rewrite (home_is g W M HM G)|rewrite (home_is g W M HM H)]; auto;
        intros j J; apply in_union; auto.
    - intros (i & I & Host & Gain & Agree)%joining_blocks; [|easy]. split; [split; eauto|]. intros j J.
      destruct (Nat.eq_dec j i) as [->|]; [now left|right].
      rewrite (host_is_home _ j Host) by now apply in_others. apply incl_filter.
  Qed.

  (** * The next matching *)

  Lemma in_after U G : In G (after M U) <-> U = G \/ G <> [] /\ exists H, without H U = G /\ In H M.
  Proof.
    unfold after. cbn [In]. rewrite filter_In, in_map_iff, Nat.ltb_lt, <- Nat.neq_0_lt_0, length_zero_iff_nil.
    clear. firstorder.
  Qed.

  Lemma after_matching U : In U (groups g) -> matching g (after M U).
  Proof.
    intros F. split.
    - intros G [<-|(N & H & <- & HinM)]%in_after; [easy|]. apply feasible_filter; auto. now apply HM.
    - rewrite <- (proj2 HM), (without_permutation (concat M) U).
      + unfold after. rewrite concat_cons. apply Permutation_app_head.
        enough (E : concat (tl (after M U)) = without (concat M) U) by now rewrite <- E. clear. unfold after, without.
        induction M as [|G L IH]; [easy|]. simpl in *. rewrite filter_app, <- IH. now destruct (filter _ G).
      + now apply (matching_NoDup g).
      + now apply increasing_NoDup, (feasible_increasing g).
      + intros i I. rewrite (proj2 HM). now apply (feasible_travellers g W U).
  Qed.

  Lemma home_after U i : In U (groups g) -> In i (travellers g) ->
    home (after M U) i = if has U i then U else without (home M i) U.
  Proof.
    intros F [GM I]%(matching_home g M HM).
    destruct (has_spec U i); apply (home_is g W _ (after_matching U F)); [now left|easy| |now apply in_without].
    apply in_after. right. split; eauto. intros E. apply (in_nil (a := i)). rewrite <- E. now apply in_without.
  Qed.

  (** When one traveller moves, only her old group and her new one change. *)
  Lemma sum_after_joining (value : group -> Q) U i : value [] == 0 -> In U (groups g) -> In i U -> joins M U i ->
    sum value (after M U) - sum value M ==
    (value U - value (without U [i])) - (value (home M i) - value (without (home M i) [i])).
  Proof.
    intros Empty F I Host. destruct (member_home g M W HM U i F I) as [GM iG]. unfold joins in Host.
    set (G := home M i) in *. set (H := without U [i]) in *.
    assert (Ne : G <> H) by (intros E; rewrite E in iG; now apply in_others in iG).
    assert (All : forall L, sum value (after L U) == value U + sum (fun J => value (without J U)) ([] :: L)).
    { intros L. apply Qplus_comp; [easy|]. simpl. induction L as [|J L]; simpl; [|destruct (without J U); simpl]; lra. }
    destruct (take_out_two G H ([] :: M) (or_intror GM) Host Ne) as (rest & P).
    assert (N : NoDup (concat ([] :: M))) by now apply (matching_NoDup g W M).
    rewrite (concat_permutation _ _ P) in N. cbn [concat] in N.
    apply NoDup_app_inv in N as (_ & (_ & _ & OffH)%NoDup_app_inv & OffG).
    assert (Split : forall j, In j U -> j = i \/ In j H).
    { intros j J. destruct (Nat.eq_dec j i); [now left|right; now apply in_others]. }
    assert (Old : sum value M == sum value (G :: H :: rest)) by (rewrite <- (sum_permutation _ _ _ P); simpl; lra).
    rewrite All, Old, (sum_permutation _ _ _ P). cbn [sum fold_right]. fold (sum value rest).
    fold (sum (fun J => value (without J U)) rest). rewrite (without_all H), (sum_ext _ value rest).
    - replace (without G U) with (without G [i]); [lra|]. apply filter_ext_in. intros j J. f_equal.
      apply eq_true_iff_eq. rewrite !has_In. split; [now intros [<-|[]]|]. intros [->|]%Split; [now left|].
      destruct (OffG j J). apply in_or_app; auto.
    - intros J JR. rewrite without_apart; [easy|]. intros j jJ [->|jH]%Split.
      + apply (OffG i iG), in_or_app. right. apply in_concat. eauto.
      + apply (OffH j jH), in_concat. eauto.
    - apply incl_filter.
  Qed.
End Moves.
