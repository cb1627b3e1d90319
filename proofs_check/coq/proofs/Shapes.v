(** A move that blocks an optimum has one of the listed shapes, once its travellers are given labels. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Locality RuleDefinitions ShapeDefinitions.

Lemma given_spec {A} (items : list A) (P : A -> Prop) conclusion :
  given items P conclusion -> (forall x, In x items -> P x) -> conclusion.
Proof. induction items; simpl; auto. Qed.

Lemma inside_spec G H : inside G H = true <-> incl G H.
Proof. unfold inside, incl. rewrite forallb_forall. now setoid_rewrite has_In. Qed.

Lemma in_homes M U G : In G (homes M U) <-> exists i, home M i = G /\ In i U.
Proof. unfold homes. now rewrite nodup_In, in_map_iff. Qed.

(** [good] is any property that tails inherit, and that passes the test. *)
Lemma in_lists_of (good : list nat -> Prop) items test :
  (forall x rest, good (x :: rest) -> good rest /\ In x items /\ test (x :: rest) = true) ->
  forall n l, good l -> (length l <= n)%nat -> In l (lists_of items test n).
Proof.
  intros Tails. induction n as [|n IH]; intros [|x rest] Good Short; simpl in *; auto; [lia|].
  destruct (Tails x rest Good) as (GoodRest & Item & Passes).
  right. apply filter_In. split; [|exact Passes].
  apply in_flat_map. exists rest. split; [apply IH; auto; lia|].
  now apply (in_map (fun y => y :: rest)).
Qed.

Lemma split_off (part : list group) : NoDup part -> forall M, incl part M -> exists rest, Permutation M (part ++ rest).
Proof.
  induction 1 as [|G part New _ IH]; intros M Inside; [now exists M|].
  destruct (take_out G M) as (others & Split); [apply Inside; now left|].
  destruct (IH others) as (rest & Rest).
  - intros H InPart. assert (InM : In H M) by (apply Inside; now right).
    rewrite Split in InM. destruct InM; congruence.
  - exists rest. now rewrite Split, Rest.
Qed.

(** * Labels: a traveller's label is her seat among all the hosts' members *)

Lemma nth_seat T i : In i T -> nth (seat T i) T O = i.
Proof. induction T as [|j T IH]; simpl; [easy|]. destruct (Nat.eqb_spec i j); intuition congruence. Qed.

Lemma seat_past front back i : ~ In i front -> seat (front ++ back) i = (length front + seat back i)%nat.
Proof. induction front as [|j front IH]; simpl; auto. destruct (Nat.eqb_spec i j); intuition congruence. Qed.

Lemma labels_of_group G back : forall front, NoDup (front ++ G ++ back) ->
  map (seat (front ++ G ++ back)) G = seq (length front) (length G).
Proof.
  induction G as [|i G IH]; intros front Apart; simpl; auto. f_equal.
  - rewrite seat_past; [simpl; rewrite Nat.eqb_refl; lia|].
    intros Early. apply (NoDup_remove_2 _ _ _ Apart), in_or_app. now left.
  - specialize (IH (front ++ [i])). rewrite <- app_assoc, length_append, Nat.add_1_r in IH. now apply IH.
Qed.

Lemma labels_of_groups near : forall front, NoDup (front ++ concat near) ->
  map (map (seat (front ++ concat near))) near = labelled_groups (length front) (map (@length nat) near).
Proof.
  induction near as [|G near IH]; intros front Apart; simpl in *; auto.
  rewrite labels_of_group by exact Apart. f_equal.
  rewrite app_assoc in *. now rewrite IH, length_append.
Qed.

Section Labels.
  Variable near : list group.
  Let everyone := concat near.
  Let label := seat everyone.
  Let traveller k := nth k everyone O.

  Lemma host_inside G : In G near -> incl G everyone.
  Proof. intros Host i Member. apply in_concat. eauto. Qed.

  Lemma unlabel G : incl G everyone -> map traveller (map label G) = G.
  Proof. intros Inside. rewrite map_map. rewrite <- map_id. apply map_ext_in. intros i ?%Inside. now apply nth_seat. Qed.

  Lemma labels_differ G H : incl G everyone -> incl H everyone -> map label G = map label H -> G = H.
  Proof. intros InG InH Same. now rewrite <- (unlabel G), Same, unlabel. Qed.

  Lemma has_label G i : incl G everyone -> In i everyone -> has (map label G) (label i) = has G i.
  Proof.
    intros Inside Known. apply eq_true_iff_eq. rewrite !has_In. split; [|apply in_map].
    intros Labelled%(in_map traveller). rewrite unlabel in Labelled by exact Inside.
    unfold traveller, label in Labelled. now rewrite nth_seat in Labelled.
  Qed.

  Lemma filter_labels G U : incl G everyone -> incl U everyone ->
    filter (has (map label G)) (map label U) = map label (filter (has G) U).
  Proof.
    intros InG. induction U as [|i U IH]; simpl; auto. intros [Known InU]%incl_cons_inv.
    rewrite has_label, IH by assumption. now destruct (has G i).
  Qed.

  Lemma home_label i : In i everyone -> home (map (map label) near) (label i) = map label (home near i).
  Proof.
    intros Known. unfold home. generalize host_inside. generalize near at 1 2 3. intros some.
    induction some as [|G some IH]; simpl; auto. intros Inside.
    rewrite has_label by auto. destruct (has G i); auto.
  Qed.

  Lemma homes_labels U : incl U everyone -> homes (map (map label) near) (map label U) = map (map label) (homes near U).
  Proof.
    assert (Home : forall i, In i everyone -> incl (home near i) everyone) by (intros; now apply host_inside, home_spec).
    unfold homes. induction U as [|i U IH]; simpl; auto. intros [Known InU]%incl_cons_inv.
    rewrite IH by exact InU.
    destruct (in_dec _ (home near i)) as [(j & Same & Later)%in_map_iff|Last], in_dec as [Repeated|New]; auto.
    - destruct New. rewrite home_label, <- Same, <- home_label by auto. now apply in_map, in_map.
    - destruct Last. rewrite map_map in Repeated. apply in_map_iff in Repeated as (j & Same & Later).
      rewrite !home_label in Same by auto. apply labels_differ in Same; auto. rewrite <- Same. now apply in_map.
    - simpl. now rewrite home_label.
  Qed.

  Lemma labels_are_listed K U : (forall G, In G near -> increasing G) -> increasing U -> incl U everyone ->
    (length U <= K)%nat ->
    In (map label U) (lists_of (concat (map (map label) near)) (keeps_order (map (map label) near)) K).
  Proof.
    intros Hosts Sorted Inside Short.
    apply (in_lists_of (fun l => exists V, l = map label V /\ increasing V /\ incl V everyone));
      [|now exists U|now rewrite length_mapped].
    intros x rest ([|i V] & Labelled & SortedV & InV); [easy|]. split; [|split].
    - injection Labelled as _ ->. exists V. apply increasing_cons in SortedV. apply incl_cons_inv in InV. tauto.
    - injection Labelled as -> _. rewrite <- concat_map. apply in_map, InV. now left.
    - rewrite Labelled. apply forallb_forall. intros ? (G & <- & Host)%in_map_iff.
      rewrite !filter_labels by auto using host_inside.
      rewrite (increasing_ext (filter (has G) (i :: V)) (filter (has (i :: V)) G)); auto using increasing_filter.
      + unfold same_members. now destruct list_eq_dec.
      + intros j. rewrite !filter_In, !has_In. tauto.
  Qed.
End Labels.

(** Labels keep the kind of a move. *)
Lemma who_gains_labels (label : nat -> nat) n near U winners :
  In winners (who_gains n near U) -> In (map label winners) (who_gains n (map (map label) near) (map label U)).
Proof.
  assert (Inside : forall G H, inside G H = true -> inside (map label G) (map label H) = true).
  { intros G H. rewrite !inside_spec. apply incl_map. }
  unfold who_gains. rewrite length_mapped, <- concat_map. destruct n.
  - destruct (length U =? 1)%nat; simpl; intuition congruence.
  - simpl. intuition congruence.
  - simpl. intuition congruence.
  - destruct (_ || inside (concat near) U) eqn:Kind; [|easy].
    replace (_ || _) with true by (symmetry; rewrite orb_true_iff in *; intuition auto).
    intros (i & <- & Member)%in_map_iff. now apply (in_map (fun i => [i])), in_map.
  - intros (i & <- & [Member (H & Host & [Stay Join]%andb_prop)%existsb_exists]%filter_In)%in_map_iff.
    apply (in_map (fun i => [i])), filter_In. split; [now apply in_map|].
    apply existsb_exists. exists (map label H). split; [exact (in_map (map label) _ _ Host)|].
    rewrite Inside by exact Stay. exact (Inside _ _ Join).
Qed.

(** * A blocking move, before it has labels *)

Section Move.
  Variables (g : game) (p : shares) (M : list group) (U : group).
  Hypotheses (W : well_formed g) (HM : matching g M) (FU : In U (groups g)).
  Let near := homes M U.
  Let gains i := p U i < p (home M i) i.
  Let agrees i := p U i <= p (home M i) i.

  Lemma hosts_ride : incl near M.
  Proof. intros G (i & <- & Member)%in_homes. now apply (member_home g M W HM U). Qed.

  Lemma is_host G i : In G M -> In i G -> In i U -> In G near.
  Proof. intros Rides InG InU. apply in_homes. exists i. split; [now apply (home_is g)|exact InU]. Qed.

  Lemma movers_are_hosted : incl U (concat near).
  Proof.
    intros i Member. destruct (member_home g M W HM U i FU Member) as [Rides Inside].
    apply in_concat. eauto using is_host.
  Qed.

  Lemma home_among_hosts i : In i U -> home near i = home M i.
  Proof.
    intros Member%movers_are_hosted. destruct (home_spec near i Member) as [Host Inside].
    symmetry. apply (home_is g); auto using hosts_ride.
  Qed.

  Lemma hosts_among some : (forall i, In i U -> In (home M i) some) -> incl near some /\ (length near <= length some)%nat.
  Proof.
    intros Homes. assert (incl near some) by (intros G (i & <- & ?)%in_homes; auto).
    split; auto. apply NoDup_incl_length; auto. apply NoDup_nodup.
  Qed.

  Lemma hosts_are_few : (length near <= length U)%nat.
  Proof. rewrite <- (length_mapped (home M) U). apply hosts_among, in_map. Qed.

  Definition is_move (n : notion) (K : nat) (winners : group) : Prop :=
    In winners (who_gains n near U) /\ (length near <= most_hosts n K)%nat /\
    winners <> [] /\ (forall i, In i winners -> In i U /\ gains i) /\ forall i, In i U -> agrees i.

  Lemma move_of_all n K : In U (who_gains n near U) -> (length near <= most_hosts n K)%nat ->
    (forall i, In i U -> gains i) -> exists winners, is_move n K winners.
  Proof.
    intros Kind Few Gain. exists U. repeat split; auto; [now apply (feasible_nonempty g)|].
    intros i Member. now apply Qlt_le_weak, Gain.
  Qed.

  Lemma move_of_one n K i : In [i] (who_gains n near U) -> (length near <= most_hosts n K)%nat ->
    In i U -> gains i -> (forall j, In j U -> agrees j) -> exists winners, is_move n K winners.
  Proof.
    intros Kind Few Member Gain Agree. exists [i]. do 3 (split; [easy|]). split; [|exact Agree].
    now intros j [<-|[]].
  Qed.

  Lemma move_alone n K i : n = tne \/ n = rue -> U = [i] -> gains i -> exists winners, is_move n K winners.
  Proof.
    intros Notion Alone Gain. pose proof hosts_are_few as Few. rewrite Alone in Few. apply move_of_all.
    - rewrite Alone. destruct Notion as [-> | ->]; now left.
    - destruct Notion as [-> | ->]; simpl in *; lia.
    - rewrite Alone. now intros j [<-|[]].
  Qed.

  Lemma blocks_is_move n K : (length U <= K)%nat -> blocks p n M U -> exists winners, is_move n K winners.
  Proof.
    pose proof (home_is g W M HM) as Home. intros Short. destruct n; cbn [blocks].
    - intros (i & _ & Alone & Gain). apply (move_alone _ _ i); auto.
    - apply move_of_all; [now left|]. pose proof hosts_are_few. simpl. lia.
    - intros [(G & Rides & Inside) Gain]. apply move_of_all; [now left| |exact Gain].
      apply (hosts_among [G]). intros i Member. rewrite (Home G); simpl; auto.
    - intros [(i & _ & Alone & Gain)|((G & RidesG & H & RidesH & _ & Merged) & Agree & i & Member & Gain)];
        [apply (move_alone _ _ i); auto|].
      destruct (hosts_among [G; H]) as [Among Few].
      { rewrite Merged. intros j [InG|InH]%in_union; [rewrite (Home G)|rewrite (Home H)]; simpl; auto. }
      apply (move_of_one _ _ i); auto. cbn [who_gains].
      rewrite (proj2 (inside_spec _ _)), orb_true_r; [now apply (in_map (fun i => [i]))|].
      intros j (J & Host%Among & InJ)%in_concat. rewrite Merged, in_union. destruct Host as [<-|[<-|[]]]; auto.
    - intros (i & Member & H & Rides & _ & Joined & Gain & Agree).
      assert (Members : forall j, In j U <-> i = j \/ In j H) by (intros j; rewrite Joined; apply in_insert).
      apply (move_of_one _ _ i); auto.
      + apply (in_map (fun i => [i])), filter_In. split; [exact Member|]. apply existsb_exists. exists H. split.
        * destruct H as [|j H]; [now left|right]. destruct Rides as [|Rides]; [easy|].
          apply (is_host _ j); [exact Rides|now left|apply Members; simpl; auto].
        * apply andb_true_intro. rewrite !inside_spec. split; intros j; rewrite Members; simpl; auto.
      + apply (hosts_among [home M i; H]). intros j [<-|InH]%Members; [now left|].
        destruct Rides as [<-|Rides]; [easy|]. rewrite (Home H j); simpl; auto.
      + intros j [<-|InH]%Members; [now apply Qlt_le_weak|now apply Agree].
  Qed.

  Lemma move_is_listed n K winners : capacity_at_most K g -> NoDup (concat near) -> is_move n K winners ->
    let label := map (seat (concat near)) in
    In {| hosts := map label near; formed := label U; gainers := label winners |} (shapes n K).
  Proof.
    intros Capacity Apart (Kind & Few & Somebody & Gain & _) label.
    assert (Feasible : incl near (groups g)) by (intros G Host%hosts_ride; now apply HM).
    pose proof movers_are_hosted as Hosted.
    apply in_flat_map. exists (map (@length nat) near). split.
    { apply (in_lists_of (fun sizes => incl sizes (seq 1 K))); [| |now rewrite length_mapped].
      - intros x rest []%incl_cons_inv. auto.
      - intros ? (G & <- & Host%Feasible)%in_map_iff. apply in_seq. pose proof (Capacity G Host).
        apply (feasible_nonempty g W) in Host. destruct G; simpl in *; [easy|lia]. }
    cbv zeta. rewrite <- (labels_of_groups near [] Apart : map label near = labelled_groups 0 _).
    apply in_flat_map. exists (label U). split.
    { apply labels_are_listed; auto; intros; apply (feasible_increasing g); auto. }
    unfold shapes_forming. destruct in_dec as [[Empty|(G & Same & Host)%in_map_iff]|_].
    - apply (feasible_nonempty g W U FU). now destruct U.
    - (* If [U] rode already, nobody would gain by forming it. *)
      apply labels_differ in Same; auto using host_inside. subst G.
      destruct (has_member winners Somebody) as (i & [Member Less]%Gain). unfold gains in Less.
      rewrite (home_is g W M HM U) in Less; auto using hosts_ride. now apply Qlt_irrefl in Less.
    - destruct list_eq_dec as [_|Differs]; [now apply in_map, who_gains_labels|].
      apply Differs. unfold label. rewrite homes_labels by exact Hosted.
      unfold homes at 1. now rewrite (map_ext_in _ _ U home_among_hosts).
  Qed.
End Move.

(** * The theorem *)

Lemma shapes_suffice g p n K : well_formed g -> capacity_at_most K g ->
  (forall s, In s (shapes n K) -> ruled_out g p s) -> forall M, optimum g M -> meets g p n M.
Proof.
  intros W Capacity RuledOut M Optimum. pose proof (proj1 Optimum) as HM.
  apply meets_unblocked; auto. intros U FU Blocks.
  destruct (blocks_is_move g p M U W HM FU n K (Capacity U FU) Blocks) as (winners & Move).
  pose proof (hosts_ride g M U W HM FU) as Ride. pose proof (movers_are_hosted g M U W HM FU) as Hosted.
  destruct (split_off (homes M U) (NoDup_nodup _ _) M Ride) as (rest & Split).
  assert (Apart : NoDup (concat (homes M U))).
  { pose proof (matching_NoDup g W M HM) as All.
    rewrite (concat_permutation _ _ Split), concat_app in All. now apply NoDup_app_inv in All. }
  pose proof (RuledOut _ (move_is_listed g p M U W HM FU n K winners Capacity Apart Move)) as Impossible.
  destruct Move as (_ & _ & _ & Gain & Agree).
  pose proof (home_among_hosts g M U W HM FU) as SameHome. set (near := homes M U) in *.
  specialize (Impossible (fun k => nth k (concat near) O)). cbn [hosts formed gainers] in Impossible.
  assert (Back : forall i, In i U ->
    map (fun k => nth k (concat near) O) (home (map (map (seat (concat near))) near) (seat (concat near) i)) = home M i).
  { intros i Member. rewrite home_label, unlabel; auto. now apply host_inside, home_spec, Hosted. }
  refine (given_spec _ _ _ (given_spec _ _ _ (given_spec _ _ _ Impossible _ _) _) _).
  - intros ? [<-|(G & <- & Host)%in_map_iff]; rewrite unlabel; auto using host_inside. now apply HM, Ride.
  - rewrite map_map, (map_ext_in _ (fun G => G)), map_id by (intros; now apply unlabel, host_inside).
    intros N Feasible Same. apply (optimum_exchange g M _ _ rest); auto.
  - intros ? (i & <- & Member)%in_map_iff. rewrite Back, unlabel, nth_seat; auto.
  - intros ? (i & <- & [Member Less]%Gain)%in_map_iff. rewrite Back, unlabel, nth_seat; auto.
Qed.
