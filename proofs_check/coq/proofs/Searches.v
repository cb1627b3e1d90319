(** The searches by perfect matchings and by walking find the RSIE of a game of pairs. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding Notions RankedGames FurtherDefinitions Moves PairFacts Bipartite.
From Ctg Require Import SearchDefinitions.

Lemma ride_with_herself i : ride_with i i = [i].
Proof. unfold ride_with. now rewrite Nat.eqb_refl. Qed.

Lemma in_ride_with i j k : In k (ride_with i j) <-> k = i \/ k = j.
Proof. unfold ride_with. destruct (Nat.eqb_spec i j); rewrite ?in_insert; simpl; lia. Qed.

Lemma ride_with_symmetric i j : ride_with i j = ride_with j i.
Proof.
  unfold ride_with. simpl. rewrite (Nat.eqb_sym j i).
  destruct (Nat.eqb_spec i j), (Nat.leb_spec i j), (Nat.leb_spec j i); lia || congruence.
Qed.

Lemma same_partner i j k : ride_with i j = ride_with i k -> j = k.
Proof.
  intros E. pose proof (in_ride_with i j j) as J. pose proof (in_ride_with i k k) as K.
  rewrite E, in_ride_with in J. rewrite <- E, in_ride_with in K. lia.
Qed.

Definition beside (l : list nat) (i j : nat) : Prop := exists front back, l = front ++ i :: j :: back.

Lemma beside_is_step l i j : beside (l ++ firstn 1 l) i j -> In (i, j) (steps l).
Proof.
  unfold steps. destruct l as [|h l]; [now intros ([|] & ? & ?)|]. cbn [tl firstn]. generalize h at 2 4. intros z.
  revert h. induction l as [|k l IH]; intros h ([|f front] & back & E); injection E as -> E.
  - left. congruence.
  - now destruct front as [|? [|]].
  - left. congruence.
  - right. apply IH. now exists front, back.
Qed.

Section Searches.
  Variables (g : game) (p : shares).
  Hypotheses (W : well_formed g) (Two : capacity_at_most 2 g).
  Local Notation near i j := (adjacent g p i j = true).

  Lemma near_is_acceptable i j : near i j <-> In (ride_with i j) (acceptable_pairs g p).
  Proof. unfold adjacent. now destruct (in_dec _ _ _). Qed.

  Lemma near_facts i j : near i j -> near j i /\ i <> j /\ In i (travellers g) /\ In j (travellers g).
  Proof.
    intros N. split; [unfold adjacent in *; now rewrite ride_with_symmetric|].
    apply near_is_acceptable, in_acceptable in N as (F & L & _).
    split; [intros ->; now rewrite ride_with_herself in L|].
    split; apply (feasible_travellers g W _ F), in_ride_with; auto.
  Qed.

  Lemma in_neighbours i j : In j (neighbours g p i) <-> near i j.
  Proof. unfold neighbours. rewrite filter_In. pose proof (near_facts i j). tauto. Qed.

  Lemma partner_of G i : In G (groups g) -> In i G -> G = ride_with i (hd i (without G [i])).
  Proof.
    intros F I. pose proof (feasible_increasing g W G F) as S. pose proof (Two G F) as L.
    rewrite (member_first G i S I) in L. rewrite <- (insert_without G i S I) at 1. pose proof (in_others G i) as Others.
    destruct (without G [i]) as [|j [|]]; [now rewrite ride_with_herself| |simpl in L; lia]. unfold ride_with. cbn [hd].
    destruct (Nat.eqb_spec i j) as [<-|]; [|easy]. now destruct (proj1 (Others i)); [left|].
  Qed.

  Lemma RSIE_by_solos M : matching g M -> RSIE g p M <->
    forall G, In G M -> (length G = 1%nat \/ In G (acceptable_pairs g p)) /\
      forall i j, In i G -> In [j] M -> near i j -> p G i <= p (ride_with i j) i.
  Proof.
    intros HM. split.
    - intros R G GM. split.
      + destruct (solo_or_pair g W Two G (proj1 HM G GM)) as [(i & ->)|(i & j & E & _)]; [now left|right].
        apply in_acceptable. split; [now apply HM|]. split; [now subst|]. now apply (RSIE_TNE g p M).
      + intros i j I Solo N. destruct (near_facts i j N) as (_ & Ne & _).
        apply near_is_acceptable, in_acceptable in N as (F & _ & Fine). unfold ride_with in *.
        rewrite (proj2 (Nat.eqb_neq i j) Ne) in *. apply Qnot_lt_le. intros Gain.
        apply (R G GM [j]); [now right|intros ->; simpl in I; lia|]. exists i. repeat split; auto.
        intros k [<-|[]]. apply Fine, in_insert. simpl. auto.
    - intros Each. apply RSIE_for_pairs; auto.
      + intros G [[L|?%in_acceptable] _]%Each; [|easy]. destruct G as [|i [|]]; try easy. intros ? [<-|[]]. lra.
      + intros U i Acceptable I Gain Solo. pose proof (incl_filter _ _ U Acceptable) as F.
        destruct (Locality.member_home g M W HM U i F I) as [GM iG]. pose proof (partner_of U i F I) as E.
        set (j := hd i _) in E. clearbody j. subst U. apply near_is_acceptable in Acceptable.
        destruct (near_facts i j Acceptable) as (_ & Ne & _ & J). apply (Qlt_not_le _ _ Gain), Each; auto.
        rewrite <- Solo; [now apply (matching_home g)|apply in_ride_with|]; auto.
  Qed.

  (** * By perfect matchings *)

  Lemma solos_and_pairs M : incl M (groups g) -> exists solos pairs,
    Permutation M (map (fun i => [i]) solos ++ pairs) /\ forall G, In G pairs -> length G = 2%nat.
  Proof.
    induction M as [|G M IH]; [now exists [], []|]. intros [F (solos & pairs & P & Paired)%IH]%incl_cons_inv.
    destruct (solo_or_pair g W Two G F) as [(i & ->)|(i & j & -> & _)];
      [exists (i :: solos), pairs|exists solos, ([i; j] :: pairs)]; split; simpl; auto using Permutation_cons_app.
    intros ? [<-|]; auto.
  Qed.

  Lemma search_finds_each_RSIE M : matching g M /\ RSIE g p M <->
    exists solos pairs, search_finds g p solos pairs /\ Permutation M (map (fun i => [i]) solos ++ pairs).
  Proof.
    assert (Parts : forall solos pairs, Permutation M (map (fun i => [i]) solos ++ pairs) ->
      Permutation (concat M) (solos ++ concat pairs) /\
      forall G, In G M <-> (exists i, [i] = G /\ In i solos) \/ In G pairs).
    { intros solos pairs P. split; [now rewrite (concat_permutation _ _ P), concat_app, concat_everyone_alone|].
      intros G. now rewrite P, in_app_iff, in_map_iff. }
    split.
    - intros [HM R]. destruct (solos_and_pairs M (proj1 HM)) as (solos & pairs & P & Paired). exists solos, pairs.
      destruct (Parts _ _ P) as [All InM]. rewrite RSIE_by_solos in R by easy. split; [|easy].
      assert (Stays : forall G, In G M -> stays g p solos G) by (intros G GM i I j J; apply R; auto; apply InM; eauto).
      split; [intros i I; apply Stays, InM; eauto|]. split; [|rewrite <- All; apply HM].
      intros G I. assert (GM : In G M) by (apply InM; auto). apply Paired in I.
      destruct (R G GM) as [[|] _]; [lia|auto].
    - intros (solos & pairs & (Solos & Pairs & Everyone) & [All InM]%Parts). assert (HM : matching g M).
      { split; [|now rewrite All]. intros G [(i & <- & I)|[[]%in_acceptable _]%Pairs]%InM; [|easy].
        apply W. rewrite <- Everyone. apply in_or_app. auto. }
      split; [easy|]. apply RSIE_by_solos; [easy|].
      assert (Solo : forall j, In [j] M -> In j solos) by now intros j [(i & [= ->] & I)|[?%in_acceptable _]%Pairs]%InM.
      intros G [(i & <- & ?%Solos)|[]%Pairs]%InM; split; auto.
  Qed.

  (** * Lists of at most two form paths and cycles *)

  Section Lines.
    Hypothesis Short : forall i, In i (travellers g) -> (length (neighbours g p i) <= 2)%nat.

    Definition closed (V : list nat) : Prop := forall i j, In i V -> near i j -> In j V.
    Definition is_path (V l : list nat) : Prop := l <> [] /\ NoDup l /\ incl l V /\ forall i j, beside l i j ->
      near i j.
    Definition dead_end (l : list nat) : Prop := forall j, near (hd O l) j -> In j l.

    Lemma path_reversed V l : is_path V l -> is_path V (rev l).
    Proof.
      intros (N & Once & I & Linked). split; [|split; [now apply NoDup_rev|split; [now intros i ?%in_rev%I|]]].
      - intros E%(f_equal (@rev nat)). now rewrite rev_involutive in E.
      - intros i j (front & back & E). apply near_facts, Linked. exists (rev back), (rev front).
        rewrite <- (rev_involutive l), E, rev_app_distr. simpl. now rewrite <- !app_assoc.
    Qed.

    Lemma path_goes_on V l : closed V -> is_path V l -> dead_end l \/ exists j, is_path V (j :: l).
    Proof.
      intros Closed (N & Once & I & Linked). destruct l as [|h l]; [easy|].
      destruct (by_cases (exists j, In j (neighbours g p h) /\ ~ In j (h :: l)))
        as [(j & Near%in_neighbours & New)|None].
      - right. exists j. repeat split; [easy|now constructor|apply incl_cons; eauto with datatypes|].
        intros a b ([|f front] & back & [= -> E]); [subst; now apply near_facts|apply Linked; now exists front, back].
      - left. intros j Near%in_neighbours. destruct (in_dec Nat.eq_dec j (h :: l)); [easy|]. destruct None. eauto.
    Qed.

    Lemma longest_path V : closed V -> forall room l, (length V < room + length l)%nat -> is_path V l ->
      exists m, is_path V m /\ dead_end m /\ dead_end (rev m).
    Proof.
      intros Closed. induction room as [|room IH]; intros l L Path.
      - destruct Path as (_ & Once & I & _). apply NoDup_incl_length in I; [lia|easy].
      - destruct (path_goes_on V l Closed Path) as [|[j Longer]]; [|apply (IH (j :: l)); [simpl; lia|easy]].
        destruct (path_goes_on V _ Closed (path_reversed V l Path)) as [|[j Longer]]; [eauto|].
        apply (IH (j :: rev l)); [simpl; rewrite length_reversed; lia|easy].
    Qed.

    Lemma end_or_inside V l i j : is_path V l -> In i l -> near i j ->
      (i = hd O l \/ i = hd O (rev l)) \/ beside l i j \/ beside l j i.
    Proof.
      intros (_ & Once & _ & Linked) (front & back & ->)%in_split Near.
      destruct front as [|u front _] using rev_ind; [auto|]. destruct back as [|v back]; [rewrite rev_unit; auto|right].
      assert (U : beside ((front ++ [u]) ++ i :: v :: back) u i)
        by (exists front, (v :: back); now rewrite <- app_assoc).
      assert (V' : beside ((front ++ [u]) ++ i :: v :: back) i v) by now eexists _, _.
      destruct (Nat.eq_dec j u) as [->|]; [auto|]. destruct (Nat.eq_dec j v) as [->|]; [auto|exfalso].
      assert (u <> v). { intros ->. apply NoDup_app_inv in Once as (_ & _ & Apart).
      apply (Apart v); auto with datatypes. }
      apply Linked in U, V'. apply near_facts in U as (U & _ & _ & T%Short).
      enough (length [j; u; v] <= length (neighbours g p i))%nat by (simpl in *; lia).
      apply NoDup_incl_length; [repeat constructor; simpl; lia|]. now intros k [<-|[<-|[<-|[]]]]; apply in_neighbours.
    Qed.

    Lemma longest_is_line V l : is_path V l -> dead_end l -> dead_end (rev l) ->
      forall i j, In i l -> near i j -> In j l /\ (In (i, j) (steps l) \/ In (j, i) (steps l)).
    Proof.
      intros Path First Last i j I Near. destruct (near_facts i j Near) as (Back & Ne & _).
      assert (Inside : forall a b, beside l a b -> (In a l /\ In b l) /\ In (a, b) (steps l)).
      { intros a b (front & back & E). split; [subst; rewrite !in_app_iff; simpl; auto|]. apply beside_is_step.
        exists front, (back ++ firstn 1 l). rewrite E at 1. now rewrite <- app_assoc. }
      assert (Round : In (hd O (rev l), hd O l) (steps l)).
      { apply beside_is_step. rewrite <- (rev_involutive l) at 1. destruct (path_reversed V l Path) as [N _].
        destruct (rev l) as [|t r] eqn:E; [easy|]. exists (rev r), []. simpl. rewrite <- app_assoc. now destruct l. }
      destruct (end_or_inside V l i j Path I Near) as [Ends|[?%Inside|?%Inside]]; [|tauto..].
      assert (J : In j l) by (destruct Ends as [->| ->]; [|apply in_rev]; auto). split; [easy|].
      destruct (end_or_inside V l j i Path J Back) as [Others|[?%Inside|?%Inside]]; [|tauto..].
      destruct Ends, Others; subst; tauto.
    Qed.

    Lemma short_lists_form_lines : exists lines, paths_and_cycles g p lines.
    Proof.
      enough (Any : forall V, NoDup V -> closed V -> exists lines, Permutation (concat lines) V /\
        forall i, In i V -> forall j, In j (neighbours g p i) ->
          exists line, In line lines /\ (In (i, j) (steps line) \/ In (j, i) (steps line))).
      { apply Any; [apply W|]. now intros i j _ ?%near_facts. }
      induction V as [V IH] using (well_founded_induction (well_founded_ltof _ (@length nat))). intros Once Closed.
      destruct (group_eq_dec V []) as [->|(v & I)%has_member]; [now exists []|].
      destruct (longest_path V Closed (length V) [v]) as (l & Path & First & Last); [simpl; lia| |].
      { repeat split; [easy|now repeat constructor|now intros ? [<-|[]]|]. now intros i j ([|? [|]] & ? & ?). }
      pose proof (longest_is_line V l Path First Last) as Line. destruct Path as (N & OnceL & Within & _).
      pose proof (without_permutation V l Once OnceL Within) as P.
      destruct (IH (without V l)) as (lines & All & Steps); [|now apply NoDup_filter| |].
      - unfold ltof. rewrite (Permutation_length P), length_append. destruct l; [easy|cbn [length]; lia].
      - intros i j [iV Out]%in_without Near. apply in_without. split; [eauto|]. intros J.
        now apply Out, (Line j), near_facts.
      - exists (l :: lines). split; [simpl; now rewrite All|]. intros i iV j Near. destruct (in_dec Nat.eq_dec i l).
        + exists l. split; [now left|]. now apply Line, in_neighbours.
        + destruct (Steps i) with (j := j) as (line & ? & ?); [now apply in_without|easy|]. exists line. simpl. auto.
    Qed.
  End Lines.

  (** * By walking *)

  Definition fits (mate : nat -> nat) (i j : nat) : Prop := fit g p (i, mate i) (j, mate j) = true.

  Lemma fits_iff mate i j : let half i j := (mate i = j -> mate j = i) /\
      (mate j = j -> p (ride_with i (mate i)) i <= p (ride_with i j) i) in
    fits mate i j <-> (near i j -> half i j /\ half j i).
  Proof. unfold fits, fit. cbn [fst]. now rewrite implb_true_iff, !andb_true_iff, !implb_true_iff, !Nat.eqb_eq,
    !Qle_bool_iff. Qed.

  Lemma in_states i j partner : In (j, partner) (states g p i) <-> j = i /\ (partner = i \/ near i partner).
  Proof.
    unfold states. rewrite in_map_iff, <- in_neighbours. split; [intros (? & [= <- ->] & [|]); auto|].
    intros [-> [|]]; exists partner; simpl; auto.
  Qed.

  Definition settled (mate : nat -> nat) : Prop :=
    (forall i, In i (travellers g) -> mate i = i \/ near i (mate i)) /\ forall i j, fits mate i j.

  Lemma RSIE_is_settled M : matching g M -> RSIE g p M -> exists mate, settled mate.
  Proof.
    intros HM R. rewrite RSIE_by_solos in R by easy. pose (mate i := hd i (without (home M i) [i])). exists mate.
    assert (Rides : forall i, In i (travellers g) -> In (ride_with i (mate i)) M).
    { intros i [GM I]%(matching_home g M HM). unfold mate. rewrite <- partner_of; auto. now apply HM. }
    assert (Half : forall i j, near i j -> (mate i = j -> mate j = i) /\
                     (mate j = j -> p (ride_with i (mate i)) i <= p (ride_with i j) i)).
    { intros i j Near. destruct (near_facts i j Near) as (_ & _ & I%Rides & J%Rides). split; intros E.
      - rewrite E, ride_with_symmetric in I. apply (same_partner j), (matching_disjoint g W M HM _ _ j); auto;
          apply in_ride_with; auto.
      - rewrite E, ride_with_herself in J. apply R; auto. apply in_ride_with. auto. }
    split; [|intros i j; apply fits_iff; split; apply Half; [|apply near_facts]; easy].
    intros i [[L|?%near_is_acceptable] _]%Rides%R; [left|now right]. unfold ride_with in L.
    destruct (Nat.eqb_spec i (mate i)); [easy|]. now rewrite insert_permutation in L.
  Qed.

  Lemma settled_is_RSIE mate M : settled mate -> NoDup M ->
    (forall G, In G M <-> exists i, ride_with i (mate i) = G /\ In i (travellers g)) -> matching g M /\ RSIE g p M.
  Proof.
    intros [Options Fit] Once InM. setoid_rewrite fits_iff in Fit.
    assert (Own : forall i k, In i (travellers g) -> In k (ride_with i (mate i)) ->
                    ride_with k (mate k) = ride_with i (mate i)).
    { intros i k [E|Near]%Options [->| ->]%in_ride_with; try congruence.
      destruct (Fit _ _ Near) as [[-> _] _]; auto using ride_with_symmetric. }
    assert (HM : matching g M).
    { destruct (matching_of_homes g (fun i => ride_with i (mate i)) W) as [F P].
      - intros i I. split; [|split; [apply in_ride_with|]; auto].
        destruct (Options i I) as [->|?%near_is_acceptable%in_acceptable];
          [rewrite ride_with_herself; now apply W|easy].
      - assert (Same : Permutation M (nodup group_eq_dec (map (fun i => ride_with i (mate i)) (travellers g)))).
        { apply NoDup_Permutation; [easy|apply NoDup_nodup|]. intros G. now rewrite nodup_In, in_map_iff. }
        split; [intros G; rewrite Same; apply F|now rewrite (concat_permutation _ _ Same)]. }
    split; [easy|]. apply RSIE_by_solos; [easy|]. intros G (k & <- & K)%InM. split.
    - destruct (Options k K) as [->|?%near_is_acceptable]; [rewrite ride_with_herself|]; auto.
    - intros i j I (l & E & L)%InM Near. rewrite <- (Own k i K I). apply (Fit i j Near), (same_partner j).
      rewrite (Own l j L), ride_with_herself; rewrite ?E; simpl; auto.
  Qed.

  Lemma walk_gets_through mate first : settled mate -> forall line before reached, incl line (travellers g) ->
    (exists trail, In trail reached /\ hd (first, mate first) trail = (before, mate before)) ->
    exists trail, In trail (walk g p (first, mate first) reached line).
  Proof.
    intros [Options Fit]. induction line as [|i line IH]; intros before reached T (trail & I & E); cbn [walk].
    - exists trail. apply filter_In. rewrite E. now split; [|apply Fit].
    - apply incl_cons_inv in T as [T Rest]. apply (IH i); [easy|].
      assert (Some : In trail (filter (fun t => fit g p (hd (first, mate first) t) (i, mate i)) reached))
        by (apply filter_In; rewrite E; now split; [|apply Fit]).
      destruct (filter _ reached) as [|kept ?] eqn:Kept in Some; [easy|]. exists ((i, mate i) :: kept). split; [|easy].
      apply in_flat_map. exists (i, mate i). rewrite Kept, in_states. simpl. auto.
  Qed.

  Lemma walk_fits start trail : forall line reached, In trail (walk g p start reached line) ->
    exists old new, In old reached /\ trail = rev new ++ old /\ map fst new = line /\
      (forall now, In now new -> In now (states g p (fst now))) /\
      forall one other, In (one, other) (combine (hd start old :: new) (new ++ [start])) -> fit g p one other = true.
  Proof.
    induction line as [|i line IH]; intros reached; cbn [walk].
    - intros [I Fit]%filter_In. exists trail, []. repeat split; try easy. now intros ? ? [[= <- <-]|[]].
    - intros (? & new & ([j s] & Now & (old & <- & I)%in_map_iff)%in_flat_map & -> & <- & Valid & Fit)%IH.
      assert (In old (filter (fun t => fit g p (hd start t) (j, s)) reached)) as [Old Fits]%filter_In
        by (destruct (filter _ reached); simpl in *; tauto).
      pose proof Now as [-> _]%in_states. exists old, ((i, s) :: new). repeat split; auto.
      + simpl. now rewrite <- app_assoc.
      + intros now [<-|]; auto.
      + intros one other [[= <- <-]|]; auto.
  Qed.

  Lemma trail_fits line trail : In trail (trails g p line) -> Permutation (map fst trail) line /\
    (forall now, In now trail -> In now (states g p (fst now))) /\
    forall i j, In (i, j) (steps line) -> exists s t, In (i, s) trail /\ In (j, t) trail /\
      fit g p (i, s) (j, t) = true.
  Proof.
    destruct line as [|first line]; [now intros [<-|[]]|].
    intros ([k s] & Start & (? & new & [<-|[]] & -> & <- & Valid & Fit)%walk_fits)%in_flat_map.
    pose proof Start as [-> _]%in_states. change (rev new ++ [(first, s)]) with (rev ((first, s) :: new)).
    split; [now rewrite <- Permutation_rev|]. setoid_rewrite <- in_rev. split; [intros now [<-|]; auto|].
    assert (Lifted : forall (l m : list (nat * nat)) i j, In (i, j) (combine (map fst l) (map fst m)) ->
                       exists a b, In ((i, a), (j, b)) (combine l m)).
    { induction l as [|[] l IH]; intros [|[] m] i j; try easy. intros [[= <- <-]|(a & b & ?)%IH]; simpl; eauto. }
    intros i j Step. destruct (Lifted ((first, s) :: new) (new ++ [(first, s)]) i j) as (a & b & I);
      [now rewrite map_app|].
    exists a, b. split; [exact (in_combine_l _ _ _ _ I)|]. split; [|now apply Fit].
    apply in_combine_r, in_app_or in I. simpl in *. tauto.
  Qed.

  Lemma walking_decides_RSIE lines : paths_and_cycles g p lines ->
    match by_walking g p lines with
    | Some M => matching g M /\ RSIE g p M
    | None => forall M, matching g M -> ~ RSIE g p M
    end.
  Proof.
    intros [Everyone Steps]. unfold by_walking. destruct (forallb _ lines) eqn:Through.
    - rewrite forallb_forall in Through. set (all := flat_map _ lines).
      assert (Found : forall line, In line lines -> In (hd [] (trails g p line)) (trails g p line)).
      { intros line L%Through. now destruct (trails g p line); [|left]. }
      assert (P : Permutation (map fst all) (travellers g)).
      { rewrite <- Everyone. unfold all. clear - Found W Two. induction lines as [|line lines IH]; [easy|]. simpl.
        rewrite map_app, IH, (proj1 (trail_fits line _ (Found line (or_introl eq_refl)))); auto with datatypes. }
      pose (mate i := snd (hd (i, i) (filter (fun now => fst now =? i)%nat all))).
      assert (Mate : forall i s, In (i, s) all -> mate i = s).
      { assert (Once : NoDup (map fst all)) by (rewrite P; apply W). intros i s. unfold mate. clear - Once.
        induction all as [|[j t] l IH]; [easy|]. apply NoDup_cons_iff in Once as [New Once]. simpl.
        destruct (Nat.eqb_spec j i) as [->|]; intros [E|I]; auto;
          [now injection E|now apply (in_map fst) in I|congruence]. }
      assert (All : forall i, In i (travellers g) -> In (i, mate i) all).
      { intros i. rewrite <- P. intros ([j s] & <- & I)%in_map_iff. cbn [fst]. now rewrite (Mate j s I). }
      apply (settled_is_RSIE mate); [split|apply NoDup_nodup|].
      + intros i (line & L%Found%trail_fits & I)%All%in_flat_map. now apply L, in_states in I.
      + assert (Step : forall line i j, In line lines -> In (i, j) (steps line) -> fits mate i j).
        { intros line i j L (s & t & I & J & Fit)%(trail_fits line _ (Found line L)). unfold fits.
          rewrite (Mate i s), (Mate j t); [easy|apply in_flat_map; eauto..]. }
        intros i j. apply fits_iff. intros Near. destruct (near_facts i j Near) as (Back & _ & I & _).
        destruct (Steps i I j) as (line & L & [S|S]); [now apply in_neighbours|..];
          apply (Step line _ _ L) in S; rewrite fits_iff in S; tauto.
      + intros G. rewrite nodup_In, in_map_iff. split; [|intros (i & E & ?%All); now exists (i, mate i)].
        intros ([i s] & E & I). exists i. rewrite (Mate i s I), <- P. now split; [|apply (in_map fst) in I].
    - intros M HM (mate & Settled)%RSIE_is_settled; [|easy]. apply not_true_iff_false in Through.
      apply Through, forallb_forall. intros [|first line] L; [easy|].
      assert (incl (first :: line) (travellers g)) as [T Rest]%incl_cons_inv
        by (intros i I; rewrite <- Everyone; apply in_concat; eauto).
      destruct (walk_gets_through mate first Settled line first [[(first, mate first)]] Rest) as (trail & I);
        [eexists; now split; [left|]|].
      enough (In trail (trails g p (first :: line))) by now destruct (trails g p _).
      apply in_flat_map. exists (first, mate first). rewrite in_states. now repeat split; [apply Settled|].
  Qed.
End Searches.
