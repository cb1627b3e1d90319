(** Moves come to an end if each lifts a traveller to a level from which nobody falls: paper_notes/dynamics.md. *)
From Coq Require Import Arith Qminmax.
From Ctg Require Import Basics Deciding Locality Subgroup FurtherDefinitions Moves Greedy Convergence PairFacts.

Section Levels.
  Variables (g : game) (level : group -> nat -> nat).
  Hypothesis W : well_formed g.

  Definition climbs (M : list group) (U : group) : Prop :=
    let old i := level (home M i) i in
    let new i := level (if has U i then U else without (home M i) U) i in
    (exists winner, In winner (travellers g) /\ old winner < new winner /\
       forall i, In i (travellers g) -> old i <= new i \/ old i < new winner)%nat.

  (** A traveller weighs more than all on lower levels together. *)
  Let base := size (travellers g) + 1.
  Let power k := Nat.iter k (Qmult base) 1.
  Definition lightness (G : group) : Q := sum (fun i => -1 * power (level G i)) G.

  Lemma power_le j k : (j <= k)%nat -> 0 < power j <= power k.
  Proof.
    assert (0 <= size (travellers g)) by now apply (size_le []), Nat.le_0_l.
    assert (Next : forall m, power (S m) = (size (travellers g) + 1) * power m) by easy.
    induction 1; [induction j; [easy|]|]; rewrite Next; nra.
  Qed.

  Lemma lightness_of_matching M : matching g M ->
    sum lightness M == -1 * sum (fun i => power (level (home M i) i)) (travellers g).
  Proof.
    intros HM. rewrite <- (sum_permutation _ _ _ (proj2 HM)), <- sum_scale, sum_concat. apply sum_ext. intros G GM.
    apply sum_ext. intros i I. now rewrite (home_is g W M HM G).
  Qed.

  Lemma climbing_lowers M U : matching g M -> In U (groups g) -> climbs M U ->
    sum lightness (after M U) < sum lightness M.
  Proof.
    intros HM F (winner & T & Up & Others). rewrite <- (home_after g M W HM U winner F T) in *.
    rewrite !lightness_of_matching by auto using after_matching.
    set (old := fun i => power (level (home M i) i)). set (new := fun i => power (level (home (after M U) i) i)).
    destruct (level (home (after M U) winner) winner) as [|k] eqn:Level; [lia|]. pose proof (power_le k k (le_n k)).
    assert (Each : forall i, In i (travellers g) -> old i <= new i + power k).
    { intros i I. specialize (Others i I). rewrite <- (home_after g M W HM U i F I), Nat.lt_succ_r in Others.
      pose proof (power_le _ _ (le_n (level (home (after M U) i) i))). unfold old, new.
      destruct Others as [?%power_le|?%power_le]; lra. }
    assert (New : new winner == base * power k) by (unfold new; now rewrite Level).
    assert (Old : old winner <= power k) by (apply power_le; lia).
    destruct (take_out _ _ T) as (rest & P). rewrite !(sum_permutation _ _ _ P).
    assert (Rest : sum old rest <= sum (fun i => new i + power k) rest)
      by (apply sum_le; intros i I; apply Each; rewrite P; now right).
    rewrite sum_plus, sum_constant in Rest. unfold base, size in New. rewrite (Permutation_length P) in New.
    fold (size (winner :: rest)) in New. rewrite size_cons in New. unfold sum in *. cbn [fold_right]. lra.
  Qed.

  Lemma converges_by_climbing p n :
    (forall M U, matching g M -> In U (groups g) -> blocks p n M U -> climbs M U) -> converges g p (paper n).
  Proof. intros Climbs. apply (converges_by_potential g p _ lightness W). auto using climbing_lowers. Qed.

  (** Where the winner is in [U], it is enough to look at the members of [U], and at those whom they leave. *)
  Lemma member_climbs M U winner : matching g M -> In U (groups g) -> In winner U ->
    (level (home M winner) winner < level U winner)%nat ->
    (forall i, In i U -> level (home M i) i <= level U i \/ level (home M i) i < level U winner)%nat ->
    (forall i j, In j U -> ~ In i U -> In i (home M j) ->
       level (home M j) i <= level (without (home M j) U) i \/ level (home M j) i < level U winner)%nat ->
    climbs M U.
  Proof.
    intros HM F Wins Up Members Left. exists winner. rewrite (proj2 (has_In U winner) Wins).
    split; [now apply (feasible_travellers g W U)|]. split; [easy|]. intros i [GM I]%(matching_home g M HM).
    destruct (has_spec U i); [auto|]. destruct (meets_taken U (home M i)) as [(j & jG & jU)|Apart].
    - rewrite <- (home_is g W M HM _ j GM jG) in *. auto.
    - rewrite without_apart by easy. auto.
  Qed.
End Levels.

(** * A common ranking *)

Section CommonRanking.
  Variables (g : game) (p : shares) (key : group -> Q).
  Hypotheses (W : well_formed g) (Common : common_ranking g p key).
  Let level (G : group) (_ : nat) := reaching key (groups g) (key G).

  Lemma ranking_climbs n M U : matching g M -> In U (groups g) -> blocks p n M U -> climbs g level M U.
  Proof.
    intros HM F ((Agree & winner & Wins & Gain) & Tidy)%(blocking_is_tidy g); auto.
    assert (Lower : forall i, In i U -> gains p M U i -> (level (home M i) i < level U i)%nat).
    { intros i I ?%(keys_of_a_move g p key); auto. apply (reaching_lt _ _ U); [easy|lra]. }
    apply (member_climbs g level W M U winner); auto.
    - intros i I. left. now apply reaching_le, (keys_of_a_move g p key), Agree.
    - intros i j J Out I. destruct (Tidy j J) as [?%Lower|]; [now right|easy|destruct Out; auto].
  Qed.

  Lemma common_ranking_converges n : converges g p (paper n).
  Proof. apply (converges_by_climbing g level W), ranking_climbs. Qed.

  Lemma mixed_moves_converge : exists bound, forall (run : nat -> list group) steps, matching g (run O) ->
    (forall k, (k < steps)%nat -> exists n, move g p (paper n) (run k) (run (S k))) -> (steps <= bound)%nat.
  Proof.
    destruct (few_levels g (lightness g level) W) as (height & top & Top & Lower). exists top.
    intros run steps HM Moves.
    enough (matching g (run steps) /\ (height (run steps) + steps <= top)%nat) by lia.
    induction steps as [|k IH]; [now rewrite Nat.add_0_r|]. destruct IH as [Hk Room], (Moves k) as [n Move]; auto.
    split; [now apply (move_keeps_matching g p (paper n) (run k))|]. destruct Move as (U & F & B & P).
    enough (height (run (S k)) < height (run k))%nat by lia. apply Lower; [easy|]. rewrite (sum_permutation _ _ _ P).
    now apply climbing_lowers, (ranking_climbs n).
  Qed.
End CommonRanking.

(** * Any shares *)

Definition unwanted (p : shares) (G : group) : bool := existsb (fun i => negb (Qle_bool (p G i) (p [i] i))) G.

Lemma unwanted_spec p G :
  BoolSpec (exists i, In i G /\ p [i] i < p G i) (forall i, In i G -> p G i <= p [i] i) (unwanted p G).
Proof.
  unfold unwanted. set (q := p G). clearbody q.
  induction G as [|i G IH]; simpl; [now constructor|]. destruct (Qle_bool_spec (q i) (p [i] i)); [|constructor; eauto].
  simpl. destruct IH as [(k & ? & ?)|]; constructor; [eauto|]. intros k [<-|]; auto.
Qed.

Section AnyShares.
  Variables (g : game) (p : shares).
  Hypothesis W : well_formed g.

  Lemma gainer_moves M U i : matching g M -> In U (groups g) -> In i U -> gains p M U i -> incl U (home M i) ->
    (length U < length (home M i) <= length (travellers g))%nat.
  Proof.
    intros HM F I Gain Inside. destruct (home_feasible g M W HM U i F I) as [FG _]. split.
    - apply Nat.nle_gt. intros E%(no_longer_is_same U); eauto using feasible_increasing. unfold gains in Gain.
      rewrite <- E in Gain. lra.
    - apply NoDup_incl_length; eauto using increasing_NoDup, feasible_increasing, feasible_travellers.
  Qed.

  Lemma splits_converge n : n = tne \/ n = rhe -> converges g p (paper n).
  Proof.
    intros Which. apply (converges_by_climbing g (fun G _ => length (travellers g) - length G)%nat W).
    intros M U HM F B.
    assert (All : forall i, In i U -> gains p M U i /\ incl U (home M i)).
    { intros i I. destruct Which as [->| ->].
      - destruct B as (j & _ & -> & Gain), I as [<-|[]]. split; [easy|]. intros ? [<-|[]].
        apply (member_home g M W HM [j]); simpl; auto.
      - destruct B as [(G & GM & Inside) Gain]. split; [now apply Gain|]. rewrite (home_is g W M HM G); auto. }
    assert (Smaller := fun i I => gainer_moves M U i HM F I (proj1 (All i I)) (proj2 (All i I))).
    destruct (has_member U (feasible_nonempty g W U F)) as (winner & Wins).
    apply (member_climbs g _ W M U winner); auto; [specialize (Smaller _ Wins); lia|intros i ?%Smaller; lia|].
    intros i j _ _ _. left. apply Nat.sub_le_mono_l, NoDup_incl_length; [|apply incl_filter].
    apply NoDup_filter. unfold home. pose proof (incl_filter (fun G => has G j) M) as I.
    destruct (filter _ M) as [|G ?]; [constructor|]. apply increasing_NoDup, (feasible_increasing g W), HM, I. now left.
  Qed.

  Lemma any_shares_converge : converges g p (paper tne) /\ converges g p (paper rhe) /\ converges g p cis.
  Proof. auto 6 using splits_converge, CIS_converges. Qed.

  Lemma wanted_merges_converge :
    (forall M G H, matching g M -> In G M -> In H M -> G <> H ->
      (forall i, In i (union G H) -> agrees p M (union G H) i) ->
       forall i, In i (union G H) -> p (union G H) i <= p [i] i) -> converges g p (paper rue).
  Proof.
    intros Wanted. pose (level (G : group) (_ : nat) := if unwanted p G then O else length G).
    apply (converges_by_climbing g level W).
    intros M U HM F [(i & I & -> & Gain)|((G & GM & H & HinM & Ne & E) & Agree & i & I & _)].
    - assert (Old : forall j, level (home M i) j = O).
      { intros j. unfold level. destruct (unwanted_spec p (home M i)) as [|Fine]; [easy|].
        destruct (Qlt_not_le _ _ Gain). now apply Fine, (member_home g M W HM [i]). }
      apply (member_climbs g level W M [i] i); auto; [|intros ? [<-|[]]|intros ? ? [<-|[]]]; rewrite Old; try lia.
      unfold level. destruct (unwanted_spec p [i]) as [(? & [<-|[]] & ?)|]; [lra|auto].
    - assert (Parts : forall j, In j U -> (level (home M j) j < level U j)%nat /\ incl (home M j) U).
      { intros j J. unfold level at 2. subst U. destruct (unwanted_spec p (union G H)) as [(k & K & Dear)|_];
          [destruct (Qlt_not_le _ _ Dear); now apply (Wanted M)|].
        pose proof (feasible_nonempty g W G (proj1 HM G GM)). pose proof (feasible_nonempty g W H (proj1 HM H HinM)).
        rewrite (Permutation_length (union_permutation G H)), length_append. unfold level.
        apply in_union in J as [J|J]; [rewrite (home_is g W M HM G)|rewrite (home_is g W M HM H)]; auto;
          (split; [destruct (unwanted p _), G, H; simpl; easy || lia|intros k K; apply in_union; auto]). }
      apply (member_climbs g level W M U i); auto; [now apply Parts|intros j []%Parts; lia|].
      intros k j [_ Inside]%Parts Out K. destruct Out. auto.
  Qed.
End AnyShares.

(** * Under leader *)

Lemma leader_pays_solo c G i : hd i G = i -> leader c G i = c [i].
Proof. unfold leader. intros ->. now rewrite Nat.eqb_refl. Qed.

Lemma first_stays_first G U i : hd i G = i -> ~ In i U -> hd i (without G U) = i.
Proof. destruct G as [|j G]; [easy|]. simpl. intros -> Out. now destruct (has_spec U i). Qed.

Lemma all_below (l : list nat) : exists top, forall i, In i l -> (i < top)%nat.
Proof. exists (S (list_max l)). intros i I. apply le_n_S. revert i I. now apply Forall_forall, list_max_le. Qed.

Lemma leader_converges g : well_formed g ->
  converges g (leader (cost g)) (paper tse) /\ converges g (leader (cost g)) (paper rue).
Proof.
  intros W. split.
  - destruct (all_below (travellers g)) as (top & Below).
    pose (level G i := if (hd i G =? i)%nat then (top - i)%nat else O). apply (converges_by_climbing g level W).
    intros M U HM F B. pose proof (feasible_increasing g W U F) as S.
    destruct U as [|f U]; [now destruct (feasible_nonempty g W [])|]. apply increasing_cons in S as [_ Later].
    pose proof (Below f (feasible_travellers g W _ F f (or_introl eq_refl))).
    assert (Leads : level (f :: U) f = (top - f)%nat) by (unfold level; cbn [hd]; now rewrite Nat.eqb_refl).
    assert (Follows : level (home M f) f = O).
    { unfold level. destruct (Nat.eqb_spec (hd f (home M f)) f); [|easy]. specialize (B f (or_introl eq_refl)).
      cbn beta in B. rewrite !leader_pays_solo in B by easy. lra. }
    apply (member_climbs g level W M _ f); auto with datatypes; rewrite Leads; [lia| |].
    + intros i [<-|?%Later]; right; [lia|]. unfold level. destruct (_ =? _)%nat; lia.
    + intros i j _ Out _. left. unfold level. destruct (Nat.eqb_spec (hd i (home M j)) i); [|lia].
      now rewrite first_stays_first, Nat.eqb_refl.
  - apply wanted_merges_converge; [easy|]. intros M G H HM GM HinM Ne Agree i I.
    pose proof (feasible_nonempty g W G (proj1 HM G GM)). pose proof (feasible_nonempty g W H (proj1 HM H HinM)).
    assert (exists k, In k (union G H) /\ k <> hd k (union G H) /\ hd k (home M k) = k) as (k & K & Later & Led).
    { destruct G as [|a G'] eqn:EG, H as [|b H'] eqn:EH; try easy. rewrite <- EG, <- EH in *.
      assert (A : In a G) by (subst; now left). assert (B : In b H) by (subst; now left).
      assert (a <> b) by (intros ->; now apply Ne, (matching_disjoint g W M HM _ _ b)).
      pose proof (in_union G H) as InU. destruct (union G H) as [|f ?]; [easy|].
      destruct (Nat.eq_dec a f); [exists b; rewrite (home_is g W M HM H)|exists a; rewrite (home_is g W M HM G)]; auto;
        (split; [apply InU; auto|]); subst; simpl; auto. }
    specialize (Agree k K). unfold agrees in Agree. rewrite (leader_pays_solo _ _ _ Led) in Agree.
    rewrite (leader_pays_solo _ [i]) by easy. unfold leader in *. apply Nat.eqb_neq in Later. rewrite Later in Agree.
    destruct (i =? _)%nat; lra.
Qed.

(** * Pairs *)

Section Pairs.
  Variable g : game.
  Hypotheses (W : well_formed g) (Two : capacity_at_most 2 g).

  Lemma leader_joins_converge : converges g (leader (cost g)) (paper rsie).
  Proof.
    set (p := leader (cost g)). destruct (all_below (travellers g)) as (top & Below).
    pose (rank G i := reaching (fun H => p H i) (groups g) (p G i)). pose (room := S (length (groups g))).
    pose (level G i := ((top - i) * room + rank G i)%nat). apply (converges_by_climbing g level W).
    intros M U HM F (i & I & Host & Gain & Agree)%(joining_blocks g); auto.
    apply (member_climbs g level W M U i); auto.
    - apply Nat.add_lt_mono_l, (reaching_lt _ _ U); [easy|]. unfold gains in Gain. lra.
    - intros j J. left. now apply Nat.add_le_mono_l, reaching_le, Agree.
    - intros k j J Out K. assert (j = i) as ->.
      { destruct (Nat.eq_dec j i); [easy|]. rewrite (host_is_home g M W HM _ j Host) in K by now apply in_others.
        now apply in_others in K. }
      destruct (home_feasible g M W HM U i F I) as [FG iG]. assert (k <> i) by congruence.
      destruct (le_lt_dec k i); [left|right].
      + assert (hd k (home M i) = k).
        { destruct (solo_or_pair g W Two _ FG) as [(a & E)|(a & b & E & ?)]; rewrite E in *; simpl in *; lia. }
        unfold level, rank, p. now rewrite !leader_pays_solo by auto using first_stays_first.
      + pose proof (Below k (feasible_travellers g W _ FG k K)).
        assert (rank (home M i) k < room)%nat by apply le_n_S, reaching_at_most.
        assert (S (top - k) * room <= (top - i) * room)%nat by (apply Nat.mul_le_mono_r; lia). unfold level. lia.
  Qed.

  Section HigherShares.
    Variable p : shares.
    Hypothesis Both : forall G i j, In G (groups g) -> In i G -> In j G -> p [i] i < p G i -> p [j] j < p G j.
    Hypothesis Most : forall i j k, In [i; j] (groups g) -> In k [i; j] -> p [i; j] k < p [k] k ->
      p [i; j] i <= p [i; j] k /\ p [i; j] j <= p [i; j] k.
    Let level (G : group) (_ : nat) :=
      if (length G <=? 1)%nat then 1%nat else if unwanted p G then O
      else (2 + reaching (higher_share p) (groups g) (higher_share p G))%nat.

    Lemma level_cases G i : In G (groups g) -> In i G ->
      G = [i] /\ level G i = 1%nat \/ length G = 2%nat /\
      (p [i] i < p G i /\ level G i = O \/
       p G i <= p [i] i /\ p G i <= higher_share p G /\ (p G i < p [i] i -> higher_share p G <= p G i) /\
       level G i = (2 + reaching (higher_share p) (groups g) (higher_share p G))%nat).
    Proof.
      intros F I. destruct (solo_or_pair g W Two G F) as [(a & ->)|(a & b & -> & _)];
        [left; now destruct I as [<-|[]]|].
      right. split; [easy|]. unfold level. cbn [length Nat.leb].
      destruct (unwanted_spec p [a; b]) as [(j & J & Dear)|Fine]; [eauto|right]. unfold higher_share. cbn [hd last].
      rewrite Q.max_lub_iff, Q.max_le_iff. split; [auto|]. split; [destruct I as [<-|[<-|[]]]; lra|auto].
    Qed.

    Lemma higher_shares_converge n : converges g p (paper n).
    Proof.
      apply (converges_by_climbing g level W).
      intros M U HM F ((Agree & w & Wins & Gain) & Tidy)%(blocking_is_tidy g); auto.
      pose proof (fun j => home_feasible g M W HM U j F) as Home.
      assert (Gainer : forall j, In j U -> gains p M U j ->
        (level (home M j) j < level U j)%nat \/ level (home M j) j = O /\ level U j = O /\ length (home M j) = 2%nat).
      { intros j J L. destruct (Home j J) as [FG jG]. unfold gains in L.
        destruct (level_cases U j F J) as [[-> ->]|[_ [[? ->]|(? & _ & Key & ->)]]],
          (level_cases _ j FG jG) as [[E ->]|[? [[? ->]|(? & ? & _ & ->)]]]; try rewrite E in L; try lra; try lia.
        left. apply Nat.add_lt_mono_l, (reaching_lt _ _ U); [easy|]. lra. }
      assert (Member : forall j, In j U -> (level (home M j) j <= level U j)%nat).
      { intros j J. destruct (Tidy j J) as [?%Gainer|Inside]; [lia|easy|]. destruct (Home j J) as [FG jG].
        destruct (level_cases _ j FG jG) as [[E ->]|[L _]].
        - specialize (Agree j J). unfold agrees in Agree. rewrite E in Agree.
          destruct (level_cases U j F J) as [[_ ->]|[_ [[? _]|(_ & _ & _ & ->)]]]; lia || lra.
        - rewrite (no_longer_is_same (home M j) U); eauto using feasible_increasing. rewrite L. auto. }
      destruct (Gainer w Wins Gain) as [Up|(Low & Zero & Pair)].
      - apply (member_climbs g level W M U w); auto. intros i j J Out I. change (level ?G i) with (level G j).
        change (level U w) with (level U j) in *. destruct (Tidy j J) as [?%Gainer|]; [lia|easy|destruct Out; auto].
      - destruct (Home w Wins) as [FG wG], (member_home g M W HM U w F Wins) as [GM _].
        assert (Split : Permutation (home M w) (w :: without (home M w) [w])) by eauto using member_first,
          feasible_increasing.
        destruct (without (home M w) [w]) as [|k [|]]; try (now rewrite Split in Pair).
        assert (K : In k (home M w)) by (rewrite Split; simpl; auto). assert (Out : ~ In k U).
        { intros I. unfold gains in Gain. rewrite (no_longer_is_same (home M w) U) in Gain;
            eauto using feasible_increasing;
            [lra|intros j; rewrite Split; now intros [<-|[<-|[]]]|rewrite Pair; auto]. }
        exists k. split; [now apply (feasible_travellers g W _ FG)|]. rewrite (home_is g W M HM _ k GM K). split.
        + destruct (has_spec U k); [easy|]. change (level (home M w) k) with (level (home M w) w). rewrite Low.
          unfold level.
          rewrite (proj2 (Nat.leb_le _ _)); [lia|]. apply (NoDup_incl_length (l' := [k])).
          * apply NoDup_filter. eauto using increasing_NoDup, feasible_increasing.
          * intros j [J N]%in_without. rewrite Split in J. now destruct J as [<-|].
        + intros i [HinM I]%(matching_home g M HM). left. destruct (has_spec U i) as [|Stays]; [auto|].
          destruct (meets_taken U (home M i)) as [(j & jG & J)|Apart]; [|now rewrite without_apart].
          specialize (Member j J). rewrite (home_is g W M HM _ j HinM jG) in Member.
          change (level (home M i) i <= level U w)%nat in Member. lia.
    Qed.
  End HigherShares.

  Lemma subgroup_both_lose G i j : let p := subgroup (cost g) (first_cheapest (cost g)) in
    In G (groups g) -> In i G -> In j G -> p [i] i < p G i -> p [j] j < p G j.
  Proof.
    intros p F I J. set (c := cost g) in *. pose proof (first_cheapest_picks c) as Picks.
    pose proof (feasible_increasing g W G F) as S. pose proof (feasible_nonempty g W G F) as N.
    assert (Solo : forall k, In k G -> p [k] k == average c [k]).
    { intros k K. pose proof (subgroup_budget_balanced g (fun _ => _) W (fun _ => Picks) _ (feasible_solo g W G k F K))
        as B.
      cbn [sum fold_right] in B. fold c p in B. unfold average. change (size [k]) with 1. rewrite <- B. field. }
    rewrite !Solo by easy. destruct (Picks G N) as [Sub Least].
    destruct (group_eq_dec (first_cheapest c G) G) as [E|Part].
    { pose proof (own_cheapest_pays_average c _ G i Picks S I E) as L. fold p in L.
      specialize (Least _ (solo_in_subgroups G i S I)). rewrite E in Least. lra. }
    assert (Alone : forall k, In k G -> home (associated (first_cheapest c) G) k = [k]).
    { destruct (solo_or_pair g W Two G F) as [(a & ->)|(a & b & -> & ?)]; [easy|]. unfold associated. cbn [length peel].
      destruct Sub as [<-|[<-|[E|[]]]]; [| |now destruct Part]; intros k [<-|[<-|[]]];
        unfold home; do 3 (cbn; rewrite ?Nat.eqb_refl, ?(proj2 (Nat.eqb_neq a b)), ?(proj2 (Nat.eqb_neq b a)) by lia);
          easy. }
    destruct (Qle_bool_spec 0 (excess c (first_cheapest c) G)) as [Excess%Qle_bool_iff|Excess].
    - assert (Pays : forall k, In k G -> p G k == average c [k] + excess c (first_cheapest c) G / size G).
      { intros k K. unfold p, subgroup. rewrite Excess, <- (Alone k K).
        rewrite <- (proj1 (associated_partition c _ Picks G S)) in K.
        now rewrite <- (proj2 (index_of_home _ k K)). }
      rewrite !Pays by easy. lra.
    - destruct (subgroup_bounds c _ Picks G N S i I) as (_ & Upper & _). rewrite Alone in Upper by easy.
      fold p in Upper. lra.
  Qed.

  Lemma pairs_converge : let c := cost g in
    forall p, In p [externality c; shapley c; subgroup c (first_cheapest c); leader c] -> forall n,
      converges g p (paper n).
  Proof.
    intros c p [<-|[<-|[<-|[<-|[]]]]] n.
    1, 2: apply (common_ranking_converges g _ (loss c) W), linear_ranking; [intros k _; exists (c [k])|easy].
    1: exists 1. 2: exists (1 # 2). 1, 2: split; [easy|]; intros G [(i & ->)|(i & j & -> & L)]%(solo_or_pair g W Two).
    - intros [<-|[]]. unfold externality, loss, solo_costs. rewrite without_all by easy.
      pose proof (empty_costs_nothing g W). simpl. unfold c. lra.
    - intros [<-|[<-|[]]]; share_of_loss i j.
    - intros [<-|[]]. share_of_loss i (S i).
    - intros [<-|[<-|[]]]; share_of_loss i j.
    - apply higher_shares_converge; [apply subgroup_both_lose|now apply subgroup_gainer_pays_most].
    - destruct n; auto using splits_converge, leader_joins_converge; now apply leader_converges.
  Qed.
End Pairs.
