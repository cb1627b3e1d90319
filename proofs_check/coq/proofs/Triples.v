(** With a triple for each way to leave a partner, the RHE that are RUE are the RSIE of the lists. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Notions Locality Constructions RankedGames PairGames FurtherDefinitions Moves.
From Ctg Require Import HardnessDefinitions TripleGames.
Local Open Scope nat_scope.

Section Triples.
  Variables (people : list agent) (list_of : agent -> list agent).
  Hypotheses (Distinct : NoDup people) (Mutual : mutual people list_of) (Open : no_triangle people list_of).
  Local Notation number := (number people).
  Local Notation ride := (ride people).
  Local Notation T x a b := (together people [x; a; b]).
  Local Notation pairs := (pair_game people list_of).
  Local Notation g := (triple_game people list_of).
  Local Notation p := (triple_shares people list_of).
  Let Wp := pair_game_well_formed people list_of Distinct Mutual.
  Let W := triple_game_well_formed people list_of Distinct Mutual Open.
  Local Notation centre := (centre people list_of).
  Local Notation centre_facts := (centre_facts people list_of Mutual Open).
  Local Notation triple_increasing := (triple_increasing people list_of Mutual Open).
  Local Notation triple_member := (triple_member people list_of Mutual Open).
  Local Notation kinds_of_group := (kinds_of_group people list_of Mutual Open).
  Local Notation alone_beats_unlisted := (alone_beats_unlisted people list_of Mutual Open).
  Local Notation centre_is_between := (centre_is_between people list_of Mutual Open).
  Local Notation preferred_is_between := (preferred_is_between people list_of Mutual Open).
  Local Notation last_gains := (last_gains people list_of Mutual Open).

  Lemma matching_of_pairs M : matching pairs M -> matching g M.
  Proof. intros [F P]. split; [|easy]. intros G I. apply in_triple_groups. auto. Qed.

  Lemma pairs_are_hermetic G : In G (groups pairs) -> hermetic p G.
  Proof.
    intros F H Sub Ne. pose proof (feasible_increasing _ Wp G F) as SG.
    apply in_subgroups in Sub as (N & SH & I); [|easy].
    destruct H as [|i [|j H]]; [easy| |].
    - exists i. split; [now left|]. destruct (group_of_member people list_of Mutual G i F)
        as (x & y & -> & X & _ & [->|Y] & ->);
        [apply I; now left|now rewrite ride_alone in Ne|now apply Qlt_le_weak, listed_beats_alone].
    - destruct Ne. apply no_longer_is_same; auto.
      apply (proj1 (proj2 (pair_game_ordinary people list_of Distinct Mutual))) in F. simpl. lia.
  Qed.

  Lemma hermetic_are_pairs G : In G (groups g) -> hermetic p G -> In G (groups pairs).
  Proof.
    intros [|(x & a & b & C & [->| ->])]%kinds_of_group Hermetic; [easy|exfalso..].
    - pose proof (alone_beats_unlisted x a b C) as Dear. destruct (Hermetic [number a]) as (i & [<-|[]] & L);
        [apply solo_in_subgroups; [apply ride_shape|apply in_ride; auto]|intros E; rewrite E in Dear at 1|]; lra.
    - destruct (Hermetic (ride x a)) as (i & [->| ->]%in_ride & L); [|apply pair_is_no_triple| |].
      + apply in_subgroups; [now apply triple_increasing|]. split; [|split; [apply ride_shape|]].
        * intros E. apply (in_nil (a := number x)). rewrite <- E. apply in_ride; auto.
        * intros i ?%in_ride. apply in_triple. tauto.
      + destruct (centre_is_between x a b C). lra.
      + destruct (preferred_is_between x a b C). lra.
  Qed.

  Section Merging.
    Variables (M : list group) (mate : agent -> agent).
    Hypotheses (HM : matching pairs M) (Pairing : pairing people list_of mate) (Seats : seats people M mate).

    Lemma pairs_RHE : RHE p M.
    Proof. intros G I. now apply pairs_are_hermetic, HM. Qed.

    Lemma mate_is_listed x : In x people -> mate x = x \/ In (mate x) (list_of x).
    Proof. apply Pairing. Qed.

    Lemma listed_before_alone x y : In x people -> In y (list_of x) -> position y (list_of x) < position x (list_of x).
    Proof. intros X Y. rewrite (alone_is_last people) by easy. destruct (position_spec y (list_of x)); tauto. Qed.

    Lemma joining_is_merging : unmergeable g p M -> no_blocking_move people list_of mate.
    Proof.
      intros Apart x a X A Solo. apply Nat.nlt_ge. intros Prefers. destruct (Mutual x a X A) as (Pa & Ne & Back).
      assert (Out : ~ In (number a) (ride x (mate x))).
      { intros [|E]%in_ride; [eauto using number_injective|].
        apply number_injective in E; auto; [rewrite <- E in Prefers; lia|].
        now apply (option_back people list_of Mutual x), Pairing. }
      assert (Merge : forall U, In U (groups g) -> (forall i, In i U <-> number a = i \/ In i (ride x (mate x))) ->
                (p U (number a) < p [number a] (number a))%Q ->
                (forall i, In i (ride x (mate x)) -> (p U i < p (ride x (mate x)) i)%Q) -> False).
      { intros U F Members Gain Gains. apply (Apart [number a]) with (H := ride x (mate x)); auto.
        - rewrite <- ride_alone. rewrite <- Solo at 2. auto.
        - intros E. apply Out. rewrite <- E. now left.
        - unfold mergeable. replace (union _ _) with U.
          + repeat split; [easy|intros ? [<-|[]]; lra|intros; now apply Qlt_le_weak, Gains|left; eauto with datatypes].
          + apply increasing_ext; [now apply (feasible_increasing g)|apply insert_increasing; [apply ride_shape|easy]|].
            intros i. now rewrite Members, <- in_insert. }
      destruct (mate_is_listed x X) as [E|B].
      - rewrite E, ride_alone in Merge. apply (Merge (ride x a)).
        + apply in_triple_groups. left. apply ride_feasible; auto. now right.
        + intros i. rewrite in_ride. simpl. lia.
        + rewrite ride_symmetric. now apply listed_beats_alone.
        + intros ? [<-|[]]. now apply listed_beats_alone.
      - assert (C : centre x a (mate x)) by easy. pose proof (triple_increasing _ _ _ C).
        apply (Merge (T x a (mate x))).
        + apply in_triple_groups. right. exists x, a, (mate x). split; [easy|]. apply in_subgroups; auto.
          repeat split; try easy.
          intros E%(f_equal (@length nat)). now rewrite triple_length in E.
        + intros i. rewrite in_triple, in_ride. lia.
        + now apply preferred_is_between.
        + intros i [->| ->]%in_ride; [now apply centre_is_between|now apply last_gains].
    Qed.

    Lemma merging_is_joining : no_blocking_move people list_of mate -> RUE g p M.
    Proof.
      intros Stable. pose proof (matching_of_pairs M HM) as Hg. pose proof (RHE_TNE g p M W Hg pairs_RHE) as Content.
      apply RUE_unblocked; auto. intros U F [B|((G & GM & H & HinM & _ & E) & Agree & k & K & Gain)];
        [now apply (proj1 (TNE_unblocked g p M W Hg) Content U)|].
      assert (Home : forall y, In y people -> home M (number y) = ride y (mate y)).
      { intros y Y. apply (home_is g W M Hg); [auto|apply in_ride; auto]. }
      assert (Closed : forall y, In y people -> In (number y) U -> In (mate y) people /\ In (number (mate y)) U).
      { intros y Y I. split; [now apply (option_back people list_of Mutual y), Pairing|]. rewrite E, in_union in *.
        destruct I as [I|I]; [left; rewrite <- (home_is g W M Hg G _ GM I)|right;
          rewrite <- (home_is g W M Hg H _ HinM I)];
          rewrite Home by easy; apply in_ride; auto. }
      clear E. destruct (kinds_of_group U F) as [Pair|(x & a & b & C & Kind)].
      - destruct (group_of_member people list_of Mutual U k Pair K) as (x & y & -> & X & Y & Option & ->).
        rewrite Home in Gain by easy.
        destruct (Closed x X K) as [? [Ex|Ex]%in_ride]; apply number_injective in Ex; auto; rewrite Ex in Gain; [|lra].
        destruct Option as [->|Listed]; [lra|]. destruct (Pairing y Y) as [Back _].
        destruct (Closed y Y) as [? [Ey|Ey]%in_ride]; [apply in_ride; auto|..]; apply number_injective in Ey; auto;
          (assert (Solo : mate y = y) by congruence); specialize (Stable x y X Listed Solo); rewrite Ex in Stable;
          pose proof (listed_before_alone x y X Listed); lia.
      - destruct (centre_facts x a b C) as ((X & A & B) & (? & _) & (Listed & _) & _ & Unlisted).
        destruct Kind as [->| ->].
        + assert (I : In (number a) (ride a b)) by (apply in_ride; auto). specialize (Agree _ I). cbn beta in Agree.
          rewrite Home in Agree by easy.
          pose proof (alone_beats_unlisted x a b C).
          pose proof (Content _ (Seats a A) (number a) ltac:(apply in_ride; auto)). lra.
        + assert (Ix : In (number x) (T x a b)) by (apply in_triple; auto). specialize (Agree _ Ix). cbn beta in Agree.
          rewrite Home in Agree by easy. assert (Apart : mate x <> a)
            by (intros E; rewrite E in Agree; destruct (centre_is_between x a b C); lra).
          assert (Solo : mate a = a).
          { destruct (Pairing a A) as [Back [|]], (Closed a A) as [? [|[|]]%triple_member]; auto; try congruence;
              apply in_triple; auto. }
          specialize (Stable x a X Listed Solo). pose proof (listed_before_alone x a X Listed).
          destruct (Closed x X Ix) as [? [E|[E|E]]%triple_member]; auto; rewrite E in Stable; unfold centre in C; lia.
    Qed.
  End Merging.

  Lemma triples_for_joins M :
    matching g M /\ RHE p M /\ RUE g p M <-> matching pairs M /\ RSIE pairs (pair_shares people list_of) M.
  Proof.
    split.
    - intros ([F P] & Hermetic & _ & Apart). assert (HM : matching pairs M)
        by (split; [intros G I; auto using hermetic_are_pairs|easy]).
      destruct (pairing_of_matching _ _ Distinct Mutual M HM) as (mate & Pairing & Seats). split; [easy|].
      now apply (RSIE_iff_no_blocking_move _ _ Distinct Mutual M mate), (joining_is_merging M).
    - intros [HM Stable]. destruct (pairing_of_matching _ _ Distinct Mutual M HM) as (mate & Pairing & Seats).
      split; [now apply matching_of_pairs|]. split; [now apply pairs_RHE|].
      now apply (merging_is_joining M mate), (RSIE_iff_no_blocking_move _ _ Distinct Mutual M mate).
  Qed.
End Triples.
