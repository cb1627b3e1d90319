(** On every graph some strict lists put given favourites first. So spare neighbours leave lists with no RSIE. *)
From Coq Require Import Arith ZArith.
From Ctg Require Import Basics Deciding Constructions FurtherDefinitions PairFacts.
From Ctg Require Import SearchDefinitions Searches GraphDefinitions SpareTravellers.

Lemma partner_in_ride i j : hd i (without (ride_with i j) [i]) = j.
Proof.
  unfold ride_with. destruct (Nat.eqb_spec i j) as [<-|Distinct]; [simpl; now rewrite Nat.eqb_refl|].
  rewrite without_insert; [easy|]. intros [|[]]. auto.
Qed.

Section Lists.
  Variables (g : game) (p : shares) (first : nat -> nat).
  Hypotheses (W : well_formed g) (Two : capacity_at_most 2 g).

  (** What [i] pays with [j]: nothing alone, less with a neighbour, least with [first i], and more with the rest. *)
  Definition price (i j : nat) : Z :=
    if (j =? i)%nat then 0
    else if negb (adjacent g p i j) then Z.of_nat (S j)
    else if (j =? first i)%nat then - Z.of_nat (2 + list_max (travellers g))
    else - Z.of_nat (S j).
  Definition listed : shares := fun G i => inject_Z (price i (hd i (without G [i]))).

  Lemma listed_in_ride i j : listed (ride_with i j) i = inject_Z (price i j).
  Proof. unfold listed. now rewrite partner_in_ride. Qed.

  Lemma price_cases i j :
    (j = i /\ adjacent g p i j = false /\ price i j = 0 \/
     j <> i /\ adjacent g p i j = false /\ price i j = Z.of_nat (S j) \/
     j = first i /\ adjacent g p i j = true /\ price i j = - Z.of_nat (2 + list_max (travellers g)) \/
     j <> first i /\ adjacent g p i j = true /\ (j <= list_max (travellers g))%nat /\ price i j = - Z.of_nat (S j))%Z.
  Proof.
    unfold price. destruct (adjacent g p i j) eqn:Near; [|destruct (Nat.eqb_spec j i); tauto].
    destruct (near_facts g p W i j Near) as (_ & Distinct & _ & Listed).
    apply (proj1 (Forall_forall _ _) (proj1 (list_max_le _ _) (le_n _))) in Listed.
    destruct (Nat.eqb_spec j i); [congruence|]. destruct (Nat.eqb_spec j (first i)); tauto.
  Qed.

  Lemma listed_is_no_dearer i j : listed (ride_with i j) i <= listed [i] i <-> j = i \/ adjacent g p i j = true.
  Proof.
    rewrite <- ride_with_herself, !listed_in_ride, <- Zle_Qle. unfold price at 2. rewrite Nat.eqb_refl.
    destruct (price_cases i j) as [(? & -> & ?)|[(? & -> & ?)|[(? & -> & ?)|(? & -> & ?)]]]; lia.
  Qed.

  Lemma listed_has_the_graph i j : adjacent g listed i j = adjacent g p i j.
  Proof.
    apply eq_true_iff_eq. split; intros Near.
    - destruct (near_facts g listed W i j Near) as (_ & Distinct & _).
      apply near_is_acceptable, in_acceptable in Near as (_ & _ & Fine).
      destruct (proj1 (listed_is_no_dearer i j)); [apply Fine, in_ride_with; auto|congruence|easy].
    - destruct (near_facts g p W i j Near) as [Back _].
      pose proof Near as (Feasible & Pair & _)%near_is_acceptable%in_acceptable.
      apply near_is_acceptable, in_acceptable. repeat split; auto.
      intros k [->| ->]%in_ride_with; [|rewrite ride_with_symmetric]; apply listed_is_no_dearer; auto.
  Qed.

  Lemma listed_is_strict : strict_preferences g listed.
  Proof.
    intros G H i FeasibleG FeasibleH InG InH Tie. apply (proj1 (inject_Z_injective _ _)) in Tie.
    rewrite (partner_of g W Two G i), (partner_of g W Two H i) by easy. f_equal.
    pose proof (price_cases i (hd i (without G [i]))). pose proof (price_cases i (hd i (without H [i]))). lia.
  Qed.

  Lemma listed_ranks_first i : adjacent g p i (first i) = true -> ranks_first g listed i (first i).
  Proof.
    intros Near k _ Distinct. rewrite !listed_in_ride, <- Zlt_Qlt.
    pose proof (price_cases i (first i)) as Cases. rewrite Near in Cases.
    pose proof (price_cases i k). intuition (easy || lia).
  Qed.

  Lemma listed_has_the_matchings m : largest_matching g p m -> largest_matching g listed m.
  Proof. unfold largest_matching, graph_matching. now setoid_rewrite listed_has_the_graph. Qed.
End Lists.

Lemma spare_neighbours_no_RSIE g p : well_formed g -> capacity_at_most 2 g ->
  forall i j, spare g p i -> spare g p j -> adjacent g p i j = true ->
  exists q, (forall a b, adjacent g q a b = adjacent g p a b) /\ strict_preferences g q /\
    forall M, matching g M -> ~ RSIE g q M.
Proof.
  intros W Two i j (a & LargestA & OutI) (b & LargestB & OutJ) Near. exists (listed g p (favourite g i j a b)).
  split; [now apply listed_has_the_graph|]. split; [now apply listed_is_strict|].
  apply (favourites_leave_no_RSIE g _ W Two i j a b); auto using listed_has_the_matchings.
  - now rewrite listed_has_the_graph.
  - intros k Distinct. apply listed_ranks_first; [easy|].
    now destruct (favourite_is_a_neighbour g p W i j a b Near LargestA LargestB k).
Qed.
