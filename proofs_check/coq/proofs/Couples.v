(** Matchings of a game of pairs as partners, and the game of roommate lists. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Constructions Roommates RankedGames.
Local Open Scope nat_scope.

Lemma couple_self a : couple a a = [a].
Proof. unfold couple. now rewrite Nat.eqb_refl. Qed.

Lemma couple_cases a b : a = b /\ couple a b = [a] \/ a < b /\ couple a b = [a; b] \/ b < a /\ couple a b = [b; a].
Proof.
  unfold couple. simpl. destruct (Nat.eqb_spec a b); [auto|right].
  destruct (Nat.leb_spec a b); [left|right]; split; auto; lia.
Qed.

Lemma couple_sym a b : couple a b = couple b a.
Proof.
  destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]], (couple_cases b a) as [[? ->]|[[? ->]|[? ->]]];
    try lia; congruence.
Qed.

Lemma in_couple a b i : In i (couple a b) <-> i = a \/ i = b.
Proof. destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]]; simpl; lia. Qed.

Lemma increasing_couple a b : increasing (couple a b).
Proof. destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]]; now repeat (apply SSorted_cons || apply SSorted_nil || apply Forall_cons || apply Forall_nil). Qed.

Lemma other_couple a b : other (couple a b) a = b.
Proof.
  unfold other. destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]]; simpl; rewrite Nat.eqb_refl;
    destruct (Nat.eqb_spec b a); simpl; lia.
Qed.

Lemma small_is_couple G a : increasing G -> length G <= 2 -> In a G -> G = couple a (other G a).
Proof.
  intros SG Small I. enough (exists b, G = couple a b) as (b & ->) by now rewrite other_couple.
  destruct G as [|x [|y [|]]]; [easy| | |simpl in Small; lia].
  - destruct I as [->|[]]. exists a. now rewrite couple_self.
  - destruct I as [->|[->|[]]]; [exists y|exists x]; apply increasing_ext; auto using increasing_couple;
      intros i; rewrite in_couple; simpl; lia.
Qed.

Section Pairs.
  Variables (g : game) (n : nat).
  Hypotheses (W : well_formed g) (Small : capacity_at_most 2 g) (Numbered : travellers g = seq 0 n).

  Lemma is_traveller a : In a (travellers g) <-> a < n.
  Proof. rewrite Numbered, in_seq. lia. Qed.

  Lemma couple_travels a b : In (couple a b) (groups g) -> a < n /\ b < n.
  Proof. intros F. split; apply is_traveller, (feasible_travellers g W _ F), in_couple; auto. Qed.

  Lemma feasible_couple G a : In G (groups g) -> In a G -> G = couple a (other G a).
  Proof. intros F. apply small_is_couple; eauto using feasible_increasing. Qed.

  Lemma mate_spec M a : matching g M -> a < n ->
    home M a = couple a (mate M a) /\ In (couple a (mate M a)) (groups g) /\ mate M a < n /\ mate M (mate M a) = a.
  Proof.
    intros HM I%is_traveller. destruct (matching_home g M HM a I) as [InM Own]. pose proof (proj1 HM _ InM) as F.
    assert (E : home M a = couple a (mate M a)) by now apply feasible_couple. rewrite E in F, InM.
    repeat split; auto; [now apply (couple_travels a)|]. unfold mate at 1.
    rewrite (home_is g W M HM _ _ InM), couple_sym; [apply other_couple|apply in_couple; auto].
  Qed.

  Lemma TSE_by_mates p M : matching g M -> TSE g p M <-> forall a b, In (couple a b) (groups g) ->
    ~ (p (couple a b) a < p (couple a (mate M a)) a /\ p (couple b a) b < p (couple b (mate M b)) b)%Q.
  Proof.
    intros HM. assert (Home : forall a, a < n -> couple a (mate M a) = home M a) by (symmetry; now apply mate_spec).
    split.
    - intros T a b F. destruct (couple_travels a b F). rewrite !Home, (couple_sym b a) by easy.
      destruct (T _ F) as [InM|(i & [->| ->]%in_couple & ?)]; [|lra..].
      rewrite (home_is g W M HM _ a InM); [lra|apply in_couple; auto].
    - intros Stable G F. right. destruct (has_member G (feasible_nonempty g W G F)) as (a & I).
      pose proof (feasible_couple G a F I) as E. revert E. generalize (other G a). intros b ->.
      specialize (Stable a b F). destruct (couple_travels a b F). rewrite !Home, (couple_sym b a) in Stable by easy.
      destruct (Qlt_le_dec (p (couple a b) a) (p (home M a) a)); [exists b|now exists a].
      split; [apply in_couple; auto|lra].
  Qed.

  Lemma couples_matching f : (forall a, a < n -> In (couple a (f a)) (groups g) /\ f (f a) = a) ->
    matching g (couples n f) /\ forall a, a < n -> mate (couples n f) a = f a.
  Proof.
    intros Paired. assert (HM : matching g (couples n f)).
    { unfold couples. rewrite <- Numbered. apply (matching_of_homes g (fun a => couple a (f a)) W).
      intros a [F Back]%is_traveller%Paired. repeat split; [easy|apply in_couple; auto|].
      intros j [->| ->]%in_couple; [easy|]. rewrite Back. apply couple_sym. }
    split; [easy|]. intros a A. unfold mate.
    rewrite (home_is g W _ HM (couple a (f a))); [apply other_couple| |apply in_couple; auto].
    apply nodup_In, (in_map (fun a => couple a (f a))), in_seq. lia.
  Qed.
End Pairs.

(** * The game of lists *)

Lemma in_everyone r a : In a (everyone r) <-> a < headcount r.
Proof. unfold everyone. rewrite in_seq. lia. Qed.

Lemma acceptable_sym r a b : acceptable r a b = acceptable r b a.
Proof. unfold acceptable. now rewrite Nat.eqb_sym, andb_comm. Qed.

Lemma ratings_follow_lists r : follows_lists r (fun G a => rating r a (other G a)).
Proof. intros a _ b _ c _ _ _. now rewrite !other_couple. Qed.

Section Lists.
  Variables (r : roommates) (p : shares).
  Local Notation g := (game_of_lists r p).
  Local Notation n := (headcount r).

  Lemma listed_groups G : In G (groups g) <-> exists a b, G = couple a b /\ a < n /\ b < n /\ acceptable r a b = true.
  Proof.
    cbn [groups game_of_lists game_from_shares]. rewrite in_flat_map. split.
    - intros (a & ?%in_everyone & (b & <- & [?%in_everyone []%andb_prop]%filter_In)%in_map_iff). now exists a, b.
    - intros (a & b & -> & A%in_everyone & B%in_everyone & Ok).
      destruct (Nat.le_ge_cases a b) as [L%Nat.leb_le|L%Nat.leb_le];
        [exists a|exists b; rewrite couple_sym; rewrite acceptable_sym in Ok];
        (split; [easy|]); apply in_map, filter_In; now rewrite L, Ok.
  Qed.

  Lemma listed_solo a : a < n -> In [a] (groups g).
  Proof. intros A. apply listed_groups. exists a, a. unfold acceptable. now rewrite couple_self, Nat.eqb_refl. Qed.

  Lemma lists_small : capacity_at_most 2 g.
  Proof.
    intros G (a & b & -> & _)%listed_groups. destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]]; simpl; lia.
  Qed.

  Lemma lists_well_formed : well_formed g.
  Proof.
    split; [apply seq_NoDup|]. split; [intros a A%in_everyone; now apply listed_solo|]. split; [|split; [|easy]].
    - intros G (a & b & -> & ? & ? & _)%listed_groups. repeat split; [|apply increasing_couple|].
      + now destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]].
      + intros i [->| ->]%in_couple; now apply in_everyone.
    - intros G F. destruct (proj1 (listed_groups G) F) as (a & b & -> & A%listed_solo & B%listed_solo & _).
      revert F. destruct (couple_cases a b) as [[? ->]|[[? ->]|[? ->]]]; intros F J Sub; cbn in Sub;
        decompose [or] Sub; now subst.
  Qed.

  Lemma listed_couple a b : In (couple a b) (groups g) <-> a < n /\ b < n /\ acceptable r a b = true.
  Proof.
    rewrite listed_groups. split; [|now exists a, b]. intros (c & d & E & Ok).
    assert (a = c \/ a = d) as [<-| <-] by (apply in_couple; rewrite <- E; apply in_couple; auto);
      [|rewrite (couple_sym c) in E; rewrite acceptable_sym in Ok];
      apply (f_equal (fun G => other G a)) in E; rewrite !other_couple in E; now subst.
  Qed.

  Hypothesis Follows : follows_lists r p.

  Lemma TSE_iff_stable M : matching g M -> TSE g p M <-> stable r (mate M).
  Proof.
    intros HM. rewrite (TSE_by_mates g n lists_well_formed lists_small eq_refl p M HM).
    assert (Mate : forall a, a < n -> mate M a < n /\ mate M (mate M a) = a /\ acceptable r a (mate M a) = true).
    { intros a A. now destruct (mate_spec g n lists_well_formed lists_small eq_refl M a HM A) as (_ & ?%listed_couple & _ & ?). }
    assert (Gain : forall a b, a < n -> b < n -> acceptable r a b = true ->
      (p (couple a b) a < p (couple a (mate M a)) a <-> rating r a b < rating r a (mate M a))%Q).
    { intros a b A B Ok. apply Follows; rewrite ?in_everyone; auto; now apply Mate. }
    split.
    - intros T a A%in_everyone. rewrite in_everyone. repeat split; try now apply Mate.
      intros b B%in_everyone Ok. rewrite <- !Gain by (auto; now rewrite acceptable_sym). now apply T, listed_couple.
    - intros Stable a b (A & B & Ok)%listed_couple. rewrite !Gain by (auto; now rewrite acceptable_sym).
      apply Stable; now rewrite ?in_everyone.
  Qed.

  Lemma stable_is_TSE f : stable r f -> let M := couples n f in
    matching g M /\ TSE g p M /\ forall a, In a (everyone r) -> mate M a = f a.
  Proof.
    intros Stable M. destruct (couples_matching g n lists_well_formed eq_refl f) as [HM Mate].
    { intros a A. destruct (Stable a) as (?%in_everyone & ? & ? & _); [now apply in_everyone|]. now rewrite listed_couple. }
    assert (Same : forall a, In a (everyone r) -> mate M a = f a) by (intros a ?%in_everyone; now apply Mate).
    split; [easy|]. split; [|easy]. apply TSE_iff_stable; [easy|]. intros a A. destruct (Stable a A) as (? & ? & ? & Calm).
    rewrite (Same a), Same by easy. repeat split; auto. intros b B. rewrite Same; auto.
  Qed.
End Lists.

Lemma stable_matchings_are_TSE r p : follows_lists r p -> let g := game_of_lists r p in
  well_formed g /\ capacity_at_most 2 g /\
  (forall M, matching g M -> TSE g p M <-> stable r (mate M)) /\
  (forall partner, stable r partner -> exists M, matching g M /\ TSE g p M /\ forall a, In a (everyone r) -> mate M a = partner a).
Proof.
  intros Follows. refine (conj (lists_well_formed r p) (conj (lists_small r p) (conj (TSE_iff_stable r p Follows) _))).
  intros f Stable. eexists. now apply stable_is_TSE.
Qed.
