(** With a triple for each way to leave a partner, the RHE that are RUE are the RSIE of the lists. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Notions Locality Constructions RankedGames PairGames FurtherDefinitions Moves.
From Ctg Require Import HardnessDefinitions.
Local Open Scope nat_scope.

Lemma rank_listed l m G : In G l -> rank_in (l ++ m) G < length l.
Proof. induction l as [|H l IH]; simpl; [easy|]. destruct (list_eq_dec _ H G); [lia|]. intros [|?%IH]; [easy|lia]. Qed.

Lemma rank_unlisted l m G : ~ In G l -> rank_in (l ++ m) G = length l + rank_in m G.
Proof. induction l as [|H l IH]; simpl; [easy|]. destruct (list_eq_dec _ H G); [tauto|]. intros.
now rewrite IH by tauto. Qed.

Lemma rank_earlier l m G H : In G l -> ~ In H l -> rank_in (l ++ m) G < rank_in (l ++ m) H.
Proof. intros ?%(rank_listed l m) ->%(rank_unlisted l m). lia. Qed.

Lemma rank_at_most l G : rank_in l G <= S (length l).
Proof. induction l as [|H l]; simpl; [destruct (_ <=? _)|destruct (list_eq_dec _ H G)]; lia. Qed.

Lemma split_at x l : In x l -> exists front back, l = front ++ x :: back /\ forall y, In y front ->
  position y l < position x l.
Proof.
  induction l as [|z l IH]; [easy|]. simpl. destruct (agent_eq_dec z x) as [->|]; [now exists [], l|].
  intros [|(front & back & E & Before)%IH]; [easy|]. exists (z :: front), back. split; [simpl; congruence|].
  intros y I. destruct (agent_eq_dec z y); [lia|]. destruct I as [|?%Before]; [easy|lia].
Qed.

Lemma at_most_list_max {A} (f : A -> nat) l x : In x l -> f x <= list_max (map f l).
Proof. intros I. now apply (proj1 (Forall_forall _ _) (proj1 (list_max_le _ _) (le_n _))), in_map. Qed.

(** One rank past [worst] still leaves the costs monotone. *)
Lemma loosely_ranked_ordinary K worst rank n feasible : let g :=
  game_from_shares n feasible (shares_from_ranks K worst rank) in
  well_formed g -> capacity_at_most K g -> (forall G i, In G feasible -> In i G -> rank G i <= S worst) -> ordinary K g.
Proof.
  intros g W Small Low. set (base := (K - 1) * (worst + 1) + 1). assert (Cost : forall G, In G feasible ->
    (whole (length G * base) <= cost g G <= whole (length G * (base + S worst)))%Q).
  { intros G F. rewrite !whole_times, !(Qmult_comm (whole (length G))), <- !(sum_constant _ G).
    split; apply sum_le; intros i ?%(Low G i F); apply whole_le; lia. }
  refine (conj W (conj Small (conj _ _))); intros G F; destruct (Cost G F) as [Least _].
  - intros H Sub. pose proof (feasible_increasing g W G F) as SG.
    destruct (Cost H (feasible_subgroup g W G H F Sub)) as [_ Most].
    apply in_subgroups in Sub as (_ & SH & I); [|easy].
    destruct (le_lt_dec (length G) (length H)) as [L|L]; [rewrite (no_longer_is_same H G); auto; lra|].
    enough (length H * (base + S worst) <= length G * base) as ?%whole_le by lra. specialize (Small G F).
    assert (length H * S worst <= (K - 1) * (worst + 1)) by (apply Nat.mul_le_mono; lia).
    pose proof (Nat.mul_le_mono_r _ _ base L). lia.
  - refine (Qlt_le_trans _ _ _ (proj2 (whole_lt 0 _) _) Least). pose proof (feasible_nonempty g W G F).
    destruct G; [easy|]. apply Nat.mul_pos_pos; [|unfold base; rewrite Nat.add_1_r]; apply Nat.lt_0_succ.
Qed.

Section Triples.
  Variables (people : list agent) (list_of : agent -> list agent).
  Hypotheses (Distinct : NoDup people) (Mutual : mutual people list_of) (Open : no_triangle people list_of).
  Local Notation number := (number people).
  Local Notation ride := (ride people).
  Local Notation T x a b := (together people [x; a; b]).
  Local Notation pairs := (pair_game people list_of).
  Local Notation g := (triple_game people list_of).
  Local Notation p := (triple_shares people list_of).
  Local Notation rank x := (rank_in (ranking people list_of x)).
  Let Wp := pair_game_well_formed people list_of Distinct Mutual.

  Definition centre x a b := In x people /\ In a (list_of x) /\ In b (list_of x) /\
    position a (list_of x) < position b (list_of x).

  Lemma in_preferred x a b : In x people -> In b (list_of x) -> In a (preferred_to list_of x b) <-> centre x a b.
  Proof. unfold preferred_to, centre. rewrite filter_In, Nat.ltb_lt. tauto. Qed.

  Lemma in_centred x a b : In (x, a, b) (centred people list_of) <-> centre x a b.
  Proof.
    unfold centred. rewrite in_flat_map. split.
    - intros (y & Y & (z & Z & (w & [= -> -> ->] & I)%in_map_iff)%in_flat_map). now apply in_preferred.
    - intros C. exists x. split; [apply C|]. apply in_flat_map. exists b. split; [apply C|].
      apply (in_map (fun a => (x, a, b))), in_preferred; easy || apply C.
  Qed.

  Lemma centre_facts x a b : centre x a b -> (In x people /\ In a people /\ In b people) /\
    (a <> x /\ b <> x /\ a <> b) /\
    (In a (list_of x) /\ In b (list_of x) /\ In x (list_of a) /\ In x (list_of b)) /\ ~ In a (list_of b) /\
      ~ In b (list_of a).
  Proof.
    intros (X & A & B & L). destruct (Mutual x a X A) as (? & ? & ?), (Mutual x b X B) as (? & ? & ?).
    repeat split; eauto. intros ->. lia.
  Qed.

  Lemma in_triple x a b i : In i (T x a b) <-> i = number x \/ i = number a \/ i = number b.
  Proof. unfold together. cbn [map fold_right]. rewrite !in_insert. simpl. intuition congruence. Qed.

  Lemma triple_length x a b : length (T x a b) = 3.
  Proof. unfold together. cbn [map fold_right]. now rewrite !insert_permutation. Qed.

  Lemma triple_increasing x a b : centre x a b -> increasing (T x a b).
  Proof.
    intros ((X & A & B) & (? & ? & ?) & _)%centre_facts. unfold together. cbn [map fold_right].
    repeat apply insert_increasing; [constructor|..]; rewrite ?in_insert; simpl;
      intuition eauto using number_injective, eq_sym.
  Qed.

  Lemma triple_member x a b y : centre x a b -> In y people -> In (number y) (T x a b) -> y = x \/ y = a \/ y = b.
  Proof. intros ((X & A & B) & _)%centre_facts Y [|[|]]%in_triple; eauto using number_injective. Qed.

  Lemma one_centre x a b x' a' b' : centre x a b -> centre x' a' b' -> T x a b = T x' a' b' -> x' = x /\ b' = b.
  Proof.
    intros C C' E. destruct (centre_facts _ _ _ C) as (_ & _ & _ & ? & ?), (centre_facts _ _ _ C')
      as ((X & A & B) & (? & ? & ?) & _).
    apply (triple_member x a b) in X, A, B; auto; try (rewrite E; apply in_triple; auto).
    destruct C as (_ & _ & _ & ?), C' as (_ & ? & ? & ?).
    destruct X as [->|[->| ->]], A as [->|[->| ->]], B as [->|[->| ->]]; easy || lia.
  Qed.

  Lemma pair_is_no_triple y z x a b : ride y z <> T x a b.
  Proof. intros E. destruct (ride_shape people y z) as [_ L]. rewrite E, triple_length in L. lia. Qed.

  Lemma same_ride x y z : In y people -> In z people -> ride x y = ride x z -> y = z.
  Proof. intros Y Z E. now rewrite <- (companion_ride people x y), E, companion_ride. Qed.

  (** * The game *)

  Lemma in_triple_groups G : In G (groups g) <-> In G (groups pairs) \/ exists x a b, centre x a b /\
    In G (subgroups (T x a b)).
  Proof.
    cbn [groups triple_game game_from_shares]. unfold triple_groups. rewrite in_app_iff, in_flat_map.
    apply or_iff_compat_l. split.
    - intros (? & ([[x a] b] & <- & C%in_centred)%in_map_iff & Sub). eauto.
    - intros (x & a & b & C%in_centred & Sub). exists (T x a b). split; [|easy].
      now apply (in_map (triple_of people) _ (x, a, b)).
  Qed.

  Lemma kinds_of_group G : In G (groups g) -> In G (groups pairs) \/ exists x a b, centre x a b /\
    (G = ride a b \/ G = T x a b).
  Proof.
    intros [|(x & a & b & C & Sub)]%in_triple_groups; [now left|]. pose proof (triple_increasing x a b C) as ST.
    apply in_subgroups in Sub as ((k & K)%has_member & SG & I); [|easy].
    destruct (centre_facts x a b C) as ((X & A & B) & _ & (? & ? & _) & _). unfold incl in I.
    setoid_rewrite in_triple in I.
    assert (Is : forall y z, In (number y) G -> In (number z) G -> (forall i, In i G -> i = number y \/ i = number z) ->
      G = ride y z).
    { intros y z ? ? Only. apply increasing_ext; [easy|apply ride_shape|]. intros i. rewrite in_ride.
      split; [auto|now intros [->| ->]]. }
    assert (Pair : forall y z, In y people -> option_of list_of y z -> G = ride y z -> In G (groups pairs))
      by (intros y z ? ? ->; now apply ride_feasible). unfold option_of in Pair.
    destruct (has_spec G (number x)), (has_spec G (number a)), (has_spec G (number b));
      [right|left; apply (Pair x a)|left; apply (Pair x b)|left; apply (Pair x x)
      |right; exists x, a, b; split; [|left]|left; apply (Pair a a)|left;
        apply (Pair b b)|now destruct (I k K) as [->|[->| ->]]];
      auto; try (apply Is; auto; intros i J; destruct (I i J) as [->|[->| ->]]; tauto).
    exists x, a, b. split; [easy|right]. apply increasing_ext; auto. intros i. rewrite in_triple.
    split; [auto|now intros [->|[->| ->]]].
  Qed.

  Lemma triple_game_well_formed : well_formed g.
  Proof.
    split; [apply Wp|]. split; [intros i I; apply in_triple_groups; left; now apply Wp|].
    split; [|split; [|reflexivity]].
    - intros G [F|(x & a & b & C & (? & ? & I)%in_subgroups)]%in_triple_groups;
        [now apply Wp| |now apply triple_increasing].
      repeat split; auto. apply centre_facts in C as ((? & ? & ?) & _).
      intros i [->|[->| ->]]%I%in_triple; apply (in_travellers people list_of); eauto.
    - intros G [F|(x & a & b & C & Sub)]%in_triple_groups H SubH; apply in_triple_groups;
        [left; now apply (feasible_subgroup _ Wp G)|right].
      exists x, a, b. split; [easy|]. pose proof (triple_increasing x a b C).
      apply in_subgroups in Sub as (_ & ? & ?); [|easy].
      apply in_subgroups in SubH as (? & ? & ?); [|easy]. apply in_subgroups; eauto using incl_tran.
  Qed.
  Let W := triple_game_well_formed.

  Lemma largest_is_three : list_max (map (@length nat) (triple_groups people list_of)) <= 3.
  Proof.
    apply list_max_le, Forall_map, Forall_forall.
    intros G [(x & y & _ & _ & ->)%in_groups|(x & a & b & _ & [->| ->])]%kinds_of_group; auto;
      rewrite ?triple_length, ?(proj2 (ride_shape people _ _)); auto.
  Qed.

  Lemma triple_game_ordinary : ordinary 3 g.
  Proof.
    eapply ordinary_wider; [exact largest_is_three|].
    apply loosely_ranked_ordinary; [exact W|intros G; apply at_most_list_max|].
    intros G i F (x & X & ->)%(feasible_travellers g W G F)%(in_travellers people list_of); [|easy].
    rewrite named_number, rank_at_most by easy.
    now apply le_n_S, (at_most_list_max (fun x => length (ranking people list_of x))).
  Qed.

  (** * Who prefers what *)

  Lemma pays_less x G H : In x people -> rank x G < rank x H -> (p G (number x) < p H (number x))%Q.
  Proof. intros X L. apply ranked_lt. now rewrite named_number. Qed.

  Let best y := map (triple_of people) (filter (fun '(_, _, b) => if agent_eq_dec b y
    then true else false) (centred people list_of)).
  Let ahead y b := map (fun a => T y a b) (preferred_to list_of y b).
  Let middle y := flat_map (fun b => ahead y b ++ [together people [y; b]]).
  Let worst y := map (triple_of people) (filter (fun '(_, a, _) => if agent_eq_dec a y
    then true else false) (centred people list_of)).

  Lemma ranking_parts y : ranking people list_of y = best y ++ middle y (list_of y) ++ worst y.
  Proof. reflexivity. Qed.

  Lemma in_best y G : In G (best y) <-> exists x a, centre x a y /\ G = T x a y.
  Proof.
    unfold best. rewrite in_map_iff. split.
    - intros ([[x a] b] & <- & [C%in_centred E]%filter_In). destruct (agent_eq_dec b y) as [->|]; [eauto|easy].
    - intros (x & a & C & ->). exists (x, a, y). rewrite filter_In, in_centred. now destruct (agent_eq_dec y y).
  Qed.

  Lemma pair_is_ride y b : In y people -> In b (list_of y) -> together people [y; b] = ride y b.
  Proof. intros Y B. destruct (Mutual y b Y B) as (? & ? & _). now rewrite ride_together by auto. Qed.

  Lemma in_middle y l G : In y people -> incl l (list_of y) ->
    In G (middle y l) <-> exists b, In b l /\ (G = ride y b \/ exists a, centre y a b /\ G = T y a b).
  Proof.
    intros Y I. unfold middle, ahead. rewrite in_flat_map. split; intros (b & B & Kind); exists b; (split; [easy|]);
      rewrite pair_is_ride, in_app_iff, in_map_iff in * by auto.
    - destruct Kind as [(a & <- & ?%in_preferred)|[<-|[]]]; eauto.
    - destruct Kind as [->|(a & ?%in_preferred & ->)]; simpl; eauto.
  Qed.

  Lemma pair_in_middle y l b : In y people -> incl l (list_of y) -> In b l -> In (ride y b) (middle y l).
  Proof. intros. apply in_middle; eauto. Qed.

  Lemma pair_not_best y z w : ~ In (ride z w) (best y).
  Proof. now intros (? & ? & _ & ?%pair_is_no_triple)%in_best. Qed.

  Lemma ranked_pair y l z : In y people -> In z people -> incl l (list_of y) -> In (ride y z) (middle y l) -> In z l.
  Proof.
    intros Y Z I (b & B & [->%same_ride|(a & _ & ?%pair_is_no_triple)])%in_middle; try easy. now apply (Mutual y), I.
  Qed.

  Lemma unlisted_rank y z : In y people -> In z people -> ~ In z (list_of y) ->
    rank y (ride y z) = length (ranking people list_of y) + if agent_eq_dec y z then 0 else 1.
  Proof.
    intros Y Z Out. rewrite <- (app_nil_r (ranking _ _ y)) at 1. rewrite rank_unlisted.
    - destruct (agent_eq_dec y z) as [<-|]; [now rewrite ride_alone|]. rewrite ride_together by easy. cbn [rank_in].
      now rewrite (Permutation_length (insert_permutation _ _)).
    - rewrite ranking_parts. intros [?%pair_not_best|[?%ranked_pair|([[x a] b] & ?%eq_sym%pair_is_no_triple &
        _)%in_map_iff]%in_app_or]%in_app_or;
        easy.
  Qed.

  Lemma alone_is_unlisted y : In y people -> rank y [number y] = length (ranking people list_of y).
  Proof.
    intros Y. rewrite <- ride_alone, unlisted_rank; auto; [now destruct (agent_eq_dec y y)|]. now intros ?%(Mutual y).
  Qed.

  Lemma ranked_beats_alone y G : In y people -> In G (ranking people list_of y) ->
    (p G (number y) < p [number y] (number y))%Q.
  Proof. intros Y I%(rank_listed _ []). rewrite app_nil_r in I. apply pays_less; [|rewrite alone_is_unlisted]; easy.
  Qed.

  Lemma listed_beats_alone y b : In y people -> In b (list_of y) ->
    (p (ride y b) (number y) < p [number y] (number y))%Q.
  Proof. intros Y B. apply ranked_beats_alone; [easy|]. rewrite ranking_parts.
  auto 6 using in_or_app, pair_in_middle, incl_refl. Qed.

  Section OneTriple.
    Variables x a b : agent.
    Hypothesis C : centre x a b.

    Lemma alone_beats_unlisted : (p [number a] (number a) < p (ride a b) (number a))%Q.
    Proof.
      destruct (centre_facts x a b C) as ((_ & A & B) & (_ & _ & ?) & _ & _ & ?). apply pays_less; [easy|].
      rewrite alone_is_unlisted, unlisted_rank by easy. destruct (agent_eq_dec a b); [easy|lia].
    Qed.

    Lemma last_gains : (p (T x a b) (number b) < p (ride x b) (number b))%Q.
    Proof.
      apply pays_less; [now apply (centre_facts x a b)|]. rewrite ranking_parts.
      apply rank_earlier; [apply in_best; eauto|apply pair_not_best].
    Qed.

    Lemma preferred_is_between : (p (ride x a) (number a) < p (T x a b) (number a) < p [number a] (number a))%Q.
    Proof.
      destruct (centre_facts x a b C) as ((_ & A & _) & (? & _ & ?) & (_ & _ & ? & _) & _). split.
      - apply pays_less; [easy|]. rewrite ranking_parts, app_assoc, ride_symmetric.
        apply rank_earlier; [auto using in_or_app, pair_in_middle, incl_refl|].
        intros [(y & z & C' & []%one_centre)%in_best|(y & _ &
          [?%eq_sym%pair_is_no_triple|(z & C' & []%one_centre)])%in_middle]%in_app_or; easy.
      - apply ranked_beats_alone; [easy|]. rewrite ranking_parts. do 2 (apply in_or_app; right).
        apply (in_map (triple_of people) _ (x, a, b)), filter_In. rewrite in_centred. now destruct (agent_eq_dec a a).
    Qed.

    Lemma centre_is_between : (p (ride x a) (number x) < p (T x a b) (number x) < p (ride x b) (number x))%Q.
    Proof.
      destruct (centre_facts x a b C) as ((X & _ & Pb) & (_ & ? & _) & (A & B & _) & _).
      pose proof C as (_ & _ & _ & Order).
      split; apply pays_less; auto; rewrite ranking_parts.
      - destruct (split_at a _ A) as (front & back & E & Before).
        assert (I : incl (front ++ [a]) (list_of x))
          by (rewrite E; apply incl_app_app; [easy|now intros ? [<-|[]]; left]).
        rewrite E. change (a :: back) with ([a] ++ back). unfold middle.
        rewrite (app_assoc front), flat_map_app, <- app_assoc, app_assoc.
        apply rank_earlier; [apply in_or_app; right; apply pair_in_middle; auto with datatypes|].
        intros [(y & z & C' & [_ ?]%one_centre)%in_best|(y & Y &
          [?%eq_sym%pair_is_no_triple|(z & C' & [_ ->]%one_centre)])%in_middle]%in_app_or;
          auto. apply in_app_or in Y as [?%Before|[->|[]]]; lia.
      - destruct (split_at b _ B) as (front & back & E & Before).
        assert (I : incl front (list_of x)) by (rewrite E; now apply incl_appl).
        rewrite E. unfold middle. rewrite flat_map_app. cbn [flat_map]. rewrite <- !app_assoc, 2 app_assoc.
        apply rank_earlier.
        + apply in_or_app. right. now apply (in_map (fun a => T x a b)), in_preferred.
        + intros [[?%pair_not_best|?%ranked_pair%Before]%in_app_or|(z & ?%eq_sym%pair_is_no_triple &
            _)%in_map_iff]%in_app_or; easy || lia.
    Qed.
  End OneTriple.

  (** * The equilibria *)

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

  Lemma triple_game_size : (forall x, length (list_of x) <= 3) ->
    length (groups g) <= 67 * length people /\ whole_shares_up_to (54 * length people + 40) g p.
  Proof.
    intros Three. assert (Ahead : forall x b, length (preferred_to list_of x b) <= 3)
      by (intros; unfold preferred_to; now rewrite filter_no_longer).
    assert (Few : length (centred people list_of) <= 9 * length people).
    { apply length_flat_map_le. intros x _. rewrite (length_flat_map_le _ 3); [specialize (Three x); lia|]. intros.
      now rewrite length_mapped. }
    assert (Short : forall y, length (ranking people list_of y) <= 18 * length people + 12).
    { intros y. unfold ranking. rewrite !length_append, !length_mapped.
      transitivity (9 * length people + (4 * 3 + 9 * length people)); [|lia].
      repeat apply Nat.add_le_mono; try now rewrite filter_no_longer.
      rewrite (length_flat_map_le _ 4); [now apply Nat.mul_le_mono_l|].
      intros b _. rewrite length_append, length_mapped. now apply (Nat.add_le_mono _ 3 1 1). }
    split.
    - cbn [groups triple_game game_from_shares]. unfold triple_groups.
      rewrite length_append. pose proof (proj1 (pair_game_size people list_of Three)).
      set (triples := map _ (centred _ _)). enough (Sevens : length (flat_map subgroups triples) <= 7 * length triples)
        by (unfold triples in *; rewrite length_mapped in Sevens; lia). apply length_flat_map_le.
      intros ? ([[x a] b] & <- & _)%in_map_iff. pose proof (triple_length x a b). cbn [triple_of].
      now destruct (T x a b) as [|? [|? [|? [|]]]].
    - intros G _ i _. eexists. split; [reflexivity|]. pose proof largest_is_three. cbv beta.
      pose proof (rank_at_most (ranking people list_of (named people i)) G). pose proof (Short (named people i)).
      assert (list_max (map (fun x => length (ranking people list_of x)) people) <= 18 * length people + 12)
        by (apply list_max_le, Forall_map, Forall_forall; auto). nia.
  Qed.
End Triples.
