(** All lists on a graph have an RSIE exactly if no two spare travellers are neighbours. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding Notions RankedGames FurtherDefinitions Moves PairFacts Bipartite.
From Ctg Require Import SearchDefinitions Searches GraphDefinitions.
Local Open Scope nat_scope.

(** * Counting *)

Lemma count_fewer (f h : nat -> bool) l x : NoDup l -> In x l -> f x = false -> h x = true ->
  (forall i, In i l -> f i = true -> h i = true) -> length (filter f l) < length (filter h l).
Proof.
  intros Once Listed Without With Implies. apply (NoDup_incl_length (l := x :: filter f l)).
  - constructor; [rewrite filter_In; intuition congruence|now apply NoDup_filter].
  - intros i [<-|[? ?]%filter_In]; apply filter_In; auto.
Qed.

Lemma count_at_most_one_more (f h : nat -> bool) l x : NoDup l ->
  (forall i, h i = true -> f i = true \/ i = x) -> length (filter h l) <= S (length (filter f l)).
Proof.
  intros Once Implies. apply (NoDup_incl_length (l' := x :: filter f l)); [now apply NoDup_filter|].
  intros i [Listed [?| ->]%Implies]%filter_In; [right; now apply filter_In|now left].
Qed.

Lemma differs i j : negb (i =? j) = true <-> i <> j.
Proof. now rewrite negb_true_iff, Nat.eqb_neq. Qed.

(** * One move *)

(** The matching [m] after [x] has left her partner, if she has one, for the solo rider [s]. *)
Definition moved (m : nat -> nat) (x s i : nat) : nat :=
  if i =? x then s else if i =? s then x else if i =? m x then i else m i.

Lemma moved_cases m x s i :
  i = x /\ moved m x s i = s \/
  i <> x /\ i = s /\ moved m x s i = x \/
  i <> x /\ i <> s /\ i = m x /\ moved m x s i = i \/
  i <> x /\ i <> s /\ i <> m x /\ moved m x s i = m i.
Proof. unfold moved. destruct (Nat.eqb_spec i x), (Nat.eqb_spec i s), (Nat.eqb_spec i (m x)); tauto. Qed.

Ltac by_moved m x s i :=
  destruct (moved_cases m x s i) as [(? & ?)|[(? & ? & ?)|[(? & ? & ? & ?)|(? & ? & ? & ?)]]].

Section Graph.
  Variables (g : game) (p : shares).
  Hypotheses (W : well_formed g) (Two : capacity_at_most 2 g).
  Local Notation near i j := (adjacent g p i j = true).
  Local Notation valid := (graph_matching g p).
  Local Notation largest := (largest_matching g p).
  Local Notation covered m := (length (paired g m)).
  Local Notation pays i j := (p (ride_with i%nat j%nat) i%nat).

  Lemma travellers_once : NoDup (travellers g).
  Proof. apply W. Qed.

  Lemma moved_is_valid m x s : valid m -> near x s -> m s = s -> valid (moved m x s).
  Proof.
    intros Valid Near Solo i. destruct (near_facts g p W x s Near) as (Back & Distinct & _).
    destruct (Valid i) as [Mutual Edge], (Valid x) as [MutualX _]. split.
    - by_moved m x s i; by_moved m x s (moved m x s i); congruence.
    - by_moved m x s i; [right; congruence|right; congruence|now left|].
      destruct Edge; [left|right]; congruence.
  Qed.

  (** Otherwise the two could pair up. *)
  Lemma solos_are_apart m x s : largest m -> near x s -> m s = s -> m x <> x.
  Proof.
    intros [Valid Most] Near Solo Alone. destruct (near_facts g p W x s Near) as (_ & Distinct & Listed & _).
    specialize (Most _ (moved_is_valid m x s Valid Near Solo)). apply Nat.le_ngt in Most. apply Most.
    apply (count_fewer _ _ _ x travellers_once Listed).
    - now rewrite Alone, Nat.eqb_refl.
    - apply differs. by_moved m x s x; congruence.
    - intros i _. rewrite !differs. by_moved m x s i; congruence.
  Qed.

  Lemma moved_is_largest m x s : largest m -> near x s -> m s = s ->
    largest (moved m x s) /\ moved m x s (m x) = m x.
  Proof.
    intros Largest Near Solo. pose proof (solos_are_apart m x s Largest Near Solo) as Paired.
    destruct Largest as [Valid Most], (near_facts g p W x s Near) as (_ & Distinct & _ & Listed).
    destruct (Valid x) as [Mutual _]. split; [|by_moved m x s (m x); congruence].
    split; [now apply moved_is_valid|]. intros rival Rival%Most.
    (* Those who were paired, with [s], are those who are now paired, with the partner who was left. *)
    pose (either i := negb (m i =? i) || (i =? s)).
    assert (covered m < length (filter either (travellers g))).
    { apply (count_fewer _ _ _ s travellers_once Listed); unfold either.
      - now rewrite Solo, Nat.eqb_refl.
      - now rewrite Nat.eqb_refl, orb_true_r.
      - now intros i _ ->. }
    assert (length (filter either (travellers g)) <= S (covered (moved m x s))).
    { apply (count_at_most_one_more _ _ _ (m x) travellers_once). intros i. unfold either.
      rewrite orb_true_iff, !differs, Nat.eqb_eq.
      intros Either. by_moved m x s i; [left|left|now right|left]; intuition congruence. }
    lia.
  Qed.

  (** * Matchings of the graph, and equilibria of the game *)

  Definition nobody_joins (m : nat -> nat) : Prop := forall x s, near x s -> m s = s -> (pays x (m x) <= pays x s)%Q.

  Lemma RSIE_from_graph m : valid m -> nobody_joins m -> exists M, matching g M /\ RSIE g p M.
  Proof.
    intros Valid Content. exists (nodup group_eq_dec (map (fun i => ride_with i (m i)) (travellers g))).
    apply (settled_is_RSIE g p W Two m); [split|apply NoDup_nodup|intros G; now rewrite nodup_In, in_map_iff].
    - intros i _. apply Valid.
    - intros i j. apply fits_iff. intros Near. destruct (near_facts g p W i j Near) as [Back _].
      repeat split; auto; intros <-; apply Valid.
  Qed.

  Lemma graph_from_RSIE M : matching g M -> RSIE g p M -> exists m, valid m /\ nobody_joins m.
  Proof.
    intros HM Stable. destruct (RSIE_is_settled g p W Two M HM Stable) as (mate & Options & Fits).
    setoid_rewrite fits_iff in Fits. exists (fun i => if has (travellers g) i then mate i else i). split.
    - intros i. destruct (has (travellers g) i) eqn:Listed; [|rewrite Listed; auto].
      destruct (Options i) as [Alone|Near]; [now apply has_In|rewrite Alone, Listed; auto|].
      destruct (near_facts g p W _ _ Near) as (_ & _ & _ & ->%has_In). split; [|now right].
      now apply (Fits i (mate i) Near).
    - intros x s Near. destruct (near_facts g p W _ _ Near) as (_ & _ & ->%has_In & ->%has_In).
      now apply (Fits x s Near).
  Qed.

  (** * The condition is enough *)

  Section Enough.
    Hypothesis Apart : forall i j, spare g p i -> spare g p j -> ~ near i j.

    (** [tempting] holds each traveller and spare neighbour whom she may still prefer. Every move strikes one off. *)
    Lemma moves_settle : forall rounds tempting m, length tempting < rounds -> largest m ->
      (forall x s, near x s -> spare g p s -> In (x, s) tempting \/ (pays x (m x) <= pays x s)%Q) ->
      exists M, matching g M /\ RSIE g p M.
    Proof.
      induction rounds as [|rounds IH]; intros tempting m Short Largest Listed; [lia|].
      destruct (by_cases (exists x, In x (travellers g) /\ exists s, In s (neighbours g p x) /\
        m s = s /\ (pays x s < pays x (m x))%Q)) as [(x & _ & s & Near & Solo & Gain)|NoMove].
      - apply (in_neighbours g p W) in Near. assert (SpareS : spare g p s) by now exists m.
        destruct (moved_is_largest m x s Largest Near Solo) as [Still Left].
        assert (SpareLeft : spare g p (m x)) by now exists (moved m x s).
        destruct (Listed x s Near SpareS) as [(rest & Rest)%take_out|]; [|lra].
        apply (IH rest (moved m x s)); [rewrite Rest in Short; simpl in Short; lia|easy|].
        intros y t NearT SpareT. specialize (Listed y t NearT SpareT). rewrite Rest in Listed.
        by_moved m x s y; [|exfalso; subst y; now apply (Apart s t)|exfalso; subst y; now apply (Apart (m x) t)|].
        + subst y. replace (moved m x s x) with s by easy.
          destruct Listed as [[[= <-]|]|]; [right|left|right]; easy || lra.
        + replace (moved m x s y) with (m y) by easy. destruct Listed as [[[= <-]|]|]; tauto.
      - apply (RSIE_from_graph m); [apply Largest|]. intros x s Near Solo. apply Qnot_lt_le. intros Gain.
        apply NoMove. exists x. split; [now apply (near_facts g p W x s)|]. exists s.
        now rewrite (in_neighbours g p W).
    Qed.

    (** Coq's logic does not hand us a largest matching, but it cannot be that there is none. *)
    Lemma some_matching_is_largest : ~ (forall m, ~ largest m).
    Proof.
      intros None. enough (Climb : forall room m, valid m -> length (travellers g) < room + covered m -> False).
      { apply (Climb (S (length (travellers g))) (fun i => i)); [intros i; auto|lia]. }
      induction room as [|room IH]; intros m Valid Room.
      - apply Nat.lt_nge in Room. apply Room, filter_no_longer.
      - apply (None m). split; [easy|]. intros rival Rival. apply Nat.le_ngt. intros More. apply (IH rival Rival). lia.
    Qed.

    Lemma spare_apart_RSIE : exists M, matching g M /\ RSIE g p M.
    Proof.
      destruct (by_cases (exists M, In M (all_matchings g) /\ RSIE g p M)) as [(M & Listed & Stable)|None].
      { exists M. auto using all_matchings_sound. }
      exfalso. apply some_matching_is_largest. intros m Largest. set (every := list_prod (travellers g) (travellers g)).
      destruct (moves_settle (S (length every)) every m) as (M & HM & Stable); auto.
      - intros x s Near%(near_facts g p W) _. left. now apply in_prod.
      - apply None. destruct (all_matchings_complete g M W HM) as (N & Listed & Same). exists N. split; [easy|].
        intros G InG H InH. apply Stable; now rewrite Same.
    Qed.
  End Enough.

  (** * The condition is needed *)

  Section Needed.
    Variables (one other : nat) (without_one without_other : nat -> nat).
    Hypotheses (Near : near one other) (LargestOne : largest without_one) (LargestOther : largest without_other).
    Hypotheses (OneIsOut : without_one one = one) (OtherIsOut : without_other other = other).
    Local Notation stops := (halfway_stops other without_one without_other).
    Local Notation favourite := (favourite g one other without_one without_other).

    Definition disagreements (m : nat -> nat) : nat :=
      length (filter (fun i => negb (m i =? without_other i)) (travellers g)).

    (** What the theorem needs of the stops of a walk that starts at [x]. *)
    Definition good_walk (x : nat) (walk : list nat) : Prop :=
      (x = other \/ exists y, In y walk /\ without_one y = other) /\
      forall y, In y walk -> y <> other /\ without_one y <> y /\
        (without_other y = x \/ exists earlier, In earlier walk /\ without_one earlier = without_other y).

    (** The walk has come from [last] to [x]. So far, [a] is [without_one] swapped along it, and [b] is
        [without_other] swapped along it and along the edge between [other] and [one]. Both are still largest. So the
        walk cannot get stuck: it would leave two neighbours alone in one of them. *)
    Lemma walk_is_good : forall rounds x last a b, disagreements a <= rounds ->
      largest a -> a x = x -> (forall i, a i = without_other i \/ a i = without_one i \/ i = x) ->
      largest b -> b last = last -> near x last -> last = other \/ a last = without_other last ->
      (forall i, a i <> without_other i \/ i = x -> i <> other -> b i = without_other i) ->
      good_walk x (stops rounds x).
    Proof.
      induction rounds as [rounds IH] using lt_wf_ind.
      intros x last a b Rounds LargestA FreeA Mixed LargestB FreeB NearLast Passed Ahead.
      destruct (Nat.eq_dec x other) as [->|NotYet].
      { destruct rounds; simpl; rewrite ?Nat.eqb_refl; split; auto; easy. }

      (* The pair of [without_other] leads from [x] to [y]. *)
      pose proof (solos_are_apart b x last LargestB NearLast FreeB) as Leaves.
      destruct (moved_is_largest b x last LargestB NearLast FreeB) as [LargestB' FreeB'].
      assert (StepB : b x = without_other x) by auto. rewrite StepB in Leaves, FreeB'.
      destruct (proj1 LargestOther x) as [BackY [|NearXY]]; [easy|]. set (y := without_other x) in *.
      destruct (near_facts g p W x y NearXY) as (NearYX & _ & ListedX & _).

      (* The pair of [without_one] leads on from [y] to [z]. *)
      pose proof (solos_are_apart a y x LargestA NearYX FreeA) as GoesOn.
      destruct (moved_is_largest a y x LargestA NearYX FreeA) as [LargestA' FreeA'].
      destruct (proj1 LargestA y) as [BackZ [|NearYZ]]; [easy|].
      assert (StepA : a y = without_one y) by (destruct (Mixed y) as [|[|]]; congruence).
      assert (NotBack : a y <> x) by congruence.
      assert (Unvisited : a (a y) <> without_other (a y)) by (destruct (proj1 LargestOther (a y)); subst y; congruence).
      assert (Fewer : disagreements (moved a y x) < disagreements a).
      { apply (count_fewer _ _ _ x travellers_once ListedX).
        - apply negb_false_iff, Nat.eqb_eq. by_moved a y x x; subst y; congruence.
        - apply differs. subst y. congruence.
        - intros i _. rewrite !differs. by_moved a y x i; subst y; congruence. }

      destruct rounds as [|rounds]; [lia|]. simpl. rewrite (proj2 (Nat.eqb_neq x other) NotYet). fold y.
      destruct (IH rounds (le_n _) (a y) y (moved a y x) (moved b x last)) as [Ends Stops]; auto; [lia|..].
      - intros i. destruct (Mixed i) as [|[|]]; by_moved a y x i; subst y; intuition congruence.
      - now apply (near_facts g p W y).
      - right. by_moved a y x y; congruence.
      - intros i Later NotOther.
        assert (i <> x /\ i <> y /\ a i <> without_other i) as (? & ? & Differs)
          by (by_moved a y x i; subst y; intuition congruence).
        by_moved b x last i; [easy|destruct Passed; congruence|congruence|]. rewrite <- Ahead; auto.
      - rewrite StepA in *. split.
        + right. destruct Ends as [|(stop & ? & ?)]; [exists y|exists stop]; simpl; auto.
        + intros stop [<-|Later]; [repeat split; auto; congruence|].
          destruct (Stops stop Later) as (? & ? & Before). repeat split; auto. right.
          destruct Before as [|(earlier & ? & ?)]; [exists y|exists earlier]; simpl; auto.
    Qed.

    Lemma whole_walk_is_good : good_walk one (stops (length (travellers g)) one).
    Proof. apply (walk_is_good _ one other without_one without_other); auto. apply filter_no_longer. Qed.

    Lemma favourite_is_a_neighbour i : favourite i = i \/ near i (favourite i).
    Proof.
      unfold GraphDefinitions.favourite. destruct (Nat.eqb_spec i other) as [->|].
      - right. now apply (near_facts g p W one).
      - destruct (has _ i); [apply LargestOne|apply LargestOther].
    Qed.

    (** So the favourites are one more than a largest matching covers. *)
    Lemma who_is_a_favourite j : j = other \/ without_other j <> j -> exists i, i <> j /\ favourite i = j.
    Proof.
      destruct whole_walk_is_good as [Ends Stops], (near_facts g p W _ _ Near) as (_ & Distinct & _).
      set (walk := stops _ one) in *.
      assert (OfStop : forall y, In y walk -> exists i, i <> without_one y /\ favourite i = without_one y).
      { intros y Stop. destruct (Stops y Stop) as (NotOther%Nat.eqb_neq & ? & _). exists y. split; [auto|].
        unfold GraphDefinitions.favourite. fold walk. apply has_In in Stop. now rewrite NotOther, Stop. }
      intros [->|Paired]; [destruct Ends as [|(y & Stop & <-)]; [easy|auto]|].
      destruct (proj1 LargestOther j) as [Back _]. destruct (has_spec walk (without_other j)) as [Stop|Off].
      - destruct (Stops _ Stop) as (_ & _ & Before). rewrite Back in Before.
        destruct Before as [->|(earlier & ? & <-)]; [|auto].
        exists other. unfold GraphDefinitions.favourite. rewrite Nat.eqb_refl. auto.
      - exists (without_other j). split; [easy|]. unfold GraphDefinitions.favourite. fold walk.
        destruct (Nat.eqb_spec (without_other j) other); [congruence|]. now destruct (has_spec walk (without_other j)).
    Qed.

    Lemma favourites_leave_no_RSIE : (forall i, favourite i <> i -> ranks_first g p i (favourite i)) ->
      forall M, matching g M -> ~ RSIE g p M.
    Proof.
      intros First M HM Stable. destruct (graph_from_RSIE M HM Stable) as (m & Valid & Content).
      assert (Covers : forall j, j = other \/ without_other j <> j -> m j <> j).
      { intros j (i & Distinct & <-)%who_is_a_favourite Solo.
        destruct (favourite_is_a_neighbour i) as [|NearI]; [auto|].
        destruct (Valid i) as [Back Option]. apply (Qle_not_lt _ _ (Content i _ NearI Solo)).
        apply First; auto. congruence. }
      apply LargestOther, Nat.le_ngt in Valid. apply Valid. apply (count_fewer _ _ _ other travellers_once).
      - now apply (near_facts g p W one).
      - now rewrite OtherIsOut, Nat.eqb_refl.
      - apply differs. auto.
      - intros j _. rewrite !differs. auto.
    Qed.

    Lemma built_lists_have_no_RSIE :
      (forall i, favourite i = i \/ near i (favourite i)) /\
      ((forall i, favourite i <> i -> ranks_first g p i (favourite i)) -> forall M, matching g M -> ~ RSIE g p M).
    Proof. split; [exact favourite_is_a_neighbour|exact favourites_leave_no_RSIE]. Qed.
  End Needed.
End Graph.
