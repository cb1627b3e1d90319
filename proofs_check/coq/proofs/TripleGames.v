(** The game that gives strict lists a triple for each way to leave a partner, and who prefers what in it. *)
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
