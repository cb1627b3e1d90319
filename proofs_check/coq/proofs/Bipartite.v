(** A bipartite graph has a stable matching (Gale and Shapley), and that is an RSIE. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding RankedGames FurtherDefinitions Moves PairFacts.

Lemma by_cases P {D : Decided P} : P \/ ~ P.
Proof. destruct D as [[] Correct]; intuition congruence. Qed.

Section Proposals.
  (** Each edge has a proposer and a receiver, who would pay [asks] and [offers] in it. *)
  Variables (proposer receiver : group -> nat) (asks offers : group -> Q).

  Definition prefers (e f : group) : Prop := asks e < asks f \/ asks e <= asks f /\ (receiver e <= receiver f)%nat.
  Definition proposed (E : list group) (e : group) : Prop := forall f, In f E -> proposer f = proposer e -> prefers e f.
  Definition dominates (m e : group) : Prop :=
    proposer m = proposer e /\ prefers m e \/ receiver m = receiver e /\ offers m <= offers e.

  Lemma prefers_total e f : prefers e f \/ prefers f e.
  Proof.
    unfold prefers. destruct (Qlt_le_dec (asks e) (asks f)), (Qlt_le_dec (asks f) (asks e)),
      (Nat.le_ge_cases (receiver e) (receiver f)); auto.
  Qed.

  Lemma prefers_trans e f h : prefers e f -> prefers f h -> prefers e h.
  Proof. intros [|[]] [|[]]; try (left; lra). right. split; [lra|lia]. Qed.

  Lemma each_proposes E e : exists m, In m (e :: E) /\ proposer m = proposer e /\ prefers m e /\ proposed E m.
  Proof.
    induction E as [|f E (m & I & Same & Before & Best)].
    { exists e. split; [now left|]. now destruct (prefers_total e e). }
    destruct (Nat.eq_dec (proposer f) (proposer m)); [destruct (prefers_total m f)|]; [exists m|exists f|exists m];
      (split; [simpl in *; tauto|]); (split; [congruence|]); (split; [eauto using prefers_trans|]);
      intros h [<-|] ?; try easy; auto.
    - now destruct (prefers_total f f).
    - apply (prefers_trans _ m); [|apply Best]; congruence.
  Qed.

  (** A receiver turns down the worse of two proposals, until none has two. *)
  Lemma stable_edges E : (forall e f, In e E -> In f E -> proposer e = proposer f -> receiver e = receiver f ->
    e = f) ->
    exists M, incl M E /\ (forall e f, In e M -> In f M -> proposer e = proposer f \/ receiver e = receiver f ->
      e = f) /\
      forall e, In e E -> exists m, In m M /\ dominates m e.
  Proof.
    induction E as [E IH] using (well_founded_induction (well_founded_ltof _ (@length group))). intros Simple.
    assert (Unique : forall e f, In e E -> In f E -> proposer e = proposer f -> prefers e f -> prefers f e -> e = f).
    { intros e f ? ? ? [|[]] [|[]]; try lra. apply Simple; auto. lia. }
    destruct (by_cases (exists e, In e E /\ exists f, In f E /\ e <> f /\ proposed E e /\ proposed E f /\
                receiver e = receiver f /\ offers e <= offers f))
                  as [(e & Ie & f & If & Ne & Best & _ & Same & Worse)|Settled].
    - destruct (IH (remove group_eq_dec f E)) as (M & I & Apart & Stable);
        [now apply remove_length_lt|intros ? ? []%in_remove []%in_remove; auto|].
      assert (incl M E) by now intros ? []%I%in_remove. exists M. split; [easy|]. split; [easy|]. intros h Ih.
      destruct (group_eq_dec h f) as [->|]; [|now apply Stable, in_in_remove].
      destruct (Stable e) as (m & Im & D); [now apply in_in_remove|]. exists m. split; [easy|]. right.
      destruct D as [[]|[]]; [rewrite (Unique m e); auto|split; [congruence|lra]].
    - pose (M := filter (fun e => decide (proposed E e)) E).
      assert (InM : forall e, In e M <-> In e E /\ proposed E e).
      { intros e. unfold M, decide. now rewrite filter_In, answer_correct. }
      exists M. split; [apply incl_filter|]. split.
      + intros e f []%InM []%InM [|]; [apply Unique; auto|]. destruct (group_eq_dec e f); [easy|]. destruct Settled.
        destruct (Qlt_le_dec (offers e) (offers f)) as [?%Qlt_le_weak|]; [exists e|exists f]; eauto 10.
      + intros e I. destruct (each_proposes E e) as (m & Im & ? & ? & ?). exists m. split; [|now left].
        apply InM. now destruct Im as [<-|].
  Qed.
End Proposals.

Lemma bipartite_is_stable g p side : well_formed g -> capacity_at_most 2 g -> bipartite g p side ->
  exists M, matching g M /\ TSE g p M /\ RUE g p M /\ RSIE g p M.
Proof.
  intros W Two Sides. set (E := acceptable_pairs g p).
  pose (a G := hd O (filter side G)). pose (b G := hd O (filter (fun i => negb (side i)) G)).
  assert (Ends : forall G, In G E -> side (a G) = true /\ side (b G) = false /\ forall i, In i G <-> a G = i \/
    b G = i).
  { intros G I. pose proof (Sides G I) as One. destruct (acceptable_shape g W Two p G I) as (i & j & -> & _).
    unfold a, b. simpl in *. destruct (side i) eqn:?, (side j) eqn:?; try easy; simpl; tauto. }
  assert (F : incl E (groups g)) by apply incl_filter.
  destruct (stable_edges a b (fun G => p G (a G)) (fun G => p G (b G)) E) as (S & I & Apart & Stable).
  { intros G H IG IH Ea Eb. apply increasing_ext; eauto using feasible_increasing. intros i.
    now rewrite (proj2 (proj2 (Ends G IG))), (proj2 (proj2 (Ends H IH))), Ea, Eb. }
  pose (own i := hd [i] (filter (fun G => has G i) S)).
  assert (Cases : forall i, own i = [i] /\ (forall G, In G S -> ~ In i G) \/ In (own i) S /\ In i (own i)).
  { intros i. unfold own. clear. induction S as [|G S IH]; [now left|]. simpl. destruct (has_spec G i); simpl; [tauto|].
    destruct IH as [[? Out]|]; [left; split; [easy|intros ? [<-|]; auto]|tauto]. }
  assert (Own : forall G i, In G S -> In i G -> own i = G).
  { intros G i GS iG. destruct (Cases i) as [[_ Out]|[HS iH]]; [now destruct (Out G)|]. apply Apart; auto.
    destruct (Ends G (I G GS)) as (? & ? & InG), (Ends _ (I _ HS)) as (? & ? & InH).
    apply InG in iG as [|]; apply InH in iH as [|]; try congruence; [left|right]; congruence. }
  pose (M := nodup group_eq_dec (map own (travellers g))). assert (HM : matching g M).
  { apply matching_of_homes; [easy|]. intros i T. destruct (Cases i) as [[Solo _]|[]]; [|auto].
    rewrite Solo. split; [now apply W|]. split; [now left|]. now intros j [<-|[]]. }
  exists M. split; [easy|]. apply dominating_is_stable; auto.
  - intros G (i & <- & _)%nodup_In%in_map_iff. destruct (Cases i) as [[-> _]|[Pair%I _]]; [intros j [<-|[]]; lra|].
    now apply in_acceptable in Pair.
  - intros U IU. destruct (Stable U IU) as (G & GS & D).
    assert (exists i, In i U /\ In i G /\ p G i <= p U i) as (i & iU & iG & L).
    { destruct (Ends U IU) as (_ & _ & InU), (Ends G (I G GS)) as (_ & _ & InG).
      destruct D as [[Same [L|[L _]]]|[Same L]]; [exists (a U)..|exists (b U)]; rewrite InU, InG; rewrite Same in L;
        repeat split; auto; lra. }
    exists i. split; [easy|]. unfold gains. rewrite (home_is g W M HM G); [| |easy].
    + split; [|lra]. intros ->. now apply I, in_acceptable in GS.
    + rewrite <- (Own G i GS iG). apply nodup_In, in_map, (feasible_travellers g W U); auto.
Qed.
