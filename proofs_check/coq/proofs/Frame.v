(** The exact-cover frame, for any gadget that serves: paper_notes/hard-at-capacity-3.md. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Notions Locality Constructions RankedGames FurtherDefinitions Moves.
From Ctg Require Import HardnessDefinitions Renaming.
Local Open Scope nat_scope.

Lemma joins_by_homes g M U i : well_formed g -> matching g M -> In U (groups g) ->
  joins M U i <-> forall j, In j (without U [i]) -> home M j = without U [i].
Proof.
  intros W HM F. split; [intros Host j; now apply (host_is_home g)|]. unfold joins.
  pose proof (incl_filter _ U : incl (without U [i]) U) as I. destruct (without U [i]) as [|j H]; [now left|].
  intros Homes. rewrite <- (Homes j) by now left. right. apply (member_home g M W HM U); auto with datatypes.
Qed.

(** The small game [h] with the shares [q] stands inside [g], under the numbers [f]. *)
Section Inside.
  Variables (g h : game) (p q : shares) (f : nat -> nat) (M L : list group) (U : group).
  Hypotheses (W : well_formed g) (Wh : well_formed h) (HM : matching g M) (HL : matching h L) (Rising : keeps_order f).
  Hypothesis Shares : forall G i, In G (groups h) -> In i G -> (p (map f G) (f i) == q G i)%Q.
  Hypotheses (FU : In U (groups h)) (F : In (map f U) (groups g)).
  Hypothesis Homes : forall i, In i U -> home M (f i) = map f (home L i).

  Lemma blocks_inside n : n = tse \/ n = rsie -> blocks p n M (map f U) <-> blocks q n L U.
  Proof.
    assert (Same : forall i, In i U ->
      (gains p M (map f U) (f i) <-> gains q L U i) /\ (agrees p M (map f U) (f i) <-> agrees q L U i)).
    { intros i I. destruct (home_feasible h L Wh HL U i FU I). unfold gains, agrees. now rewrite Homes, !Shares. }
    assert (Joins : forall i, joins M (map f U) (f i) <-> joins L U i).
    { intros i. rewrite (joins_by_homes g), (joins_by_homes h) by easy. change [f i] with (map f [i]).
      rewrite without_renamed by easy. split.
      - intros E j J. apply (groups_renamed_apart f Rising).
        rewrite <- Homes; [auto using in_map|now apply in_others in J].
      - intros E ? (j & <- & J)%in_map_iff. rewrite Homes, E; auto. now apply in_others in J. }
    intros [->| ->]; [|rewrite (joining_blocks g), (joining_blocks h) by easy]; split.
    - intros B i I. now apply Same, B, in_map.
    - intros B ? (i & <- & I)%in_map_iff. now apply Same, B.
    - intros (? & (i & <- & I)%in_map_iff & ?%Joins & ?%Same & Agree); [|easy]. exists i. repeat split; auto.
      intros j J. now apply Same, Agree, in_map.
    - intros (i & I & ?%Joins & ?%Same & Agree); [|easy]. exists (f i). repeat split; auto using in_map.
      intros ? (j & <- & J)%in_map_iff. now apply Same, Agree.
  Qed.
End Inside.

Section Frame.
  Variables (d : gadget) (protocol : (group -> Q) -> shares) (n : notion) (x : x3c).
  Hypotheses (Blind : ignores_numbers protocol) (Serves : serves d protocol n) (Valid : valid_x3c x).
  Local Notation m := (members d).
  Local Notation e := (element d).
  Local Notation g := (frame_game d x).
  Local Notation own := (own_game d).
  Local Notation listed := (listed_game d).
  Local Notation p := (protocol (cost g)).
  Local Notation q := (protocol (cost own)).
  Local Notation t := (protocol (cost listed) [0; 1; 2]).
  Local Notation copy := (in_copy d).
  Local Notation rest := ([e] :: without_element d).

  Lemma own_well_formed : well_formed own.
  Proof. apply Serves. Qed.
  Lemma rest_is_matching : matching own rest.
  Proof. apply Serves. Qed.
  Lemma element_alone : In [e] (groups own).
  Proof. apply rest_is_matching. now left. Qed.
  Lemma which_notion : n = tse \/ n = rsie.
  Proof. destruct Serves as (_ & _ & _ & _ & _ & _ & _ & N). destruct n; tauto. Qed.

  Lemma own_member G i : In G (groups own) -> In i G -> i < m.
  Proof. intros F I%(feasible_travellers _ own_well_formed G F)%in_seq. lia. Qed.
  Lemma element_is_member : e < m.
  Proof. apply (own_member _ _ element_alone). now left. Qed.

  Lemma copy_digits y i : i < m -> copy y i / m = y /\ copy y i mod m = i.
  Proof. unfold in_copy. split; symmetry; [apply (Nat.div_unique _ _ _ i)|apply (Nat.mod_unique _ _ y)]; lia. Qed.

  Lemma copy_apart y z i j : i < m -> j < m -> copy y i = copy z j -> y = z /\ i = j.
  Proof. intros [? ?]%(copy_digits y) [? ?]%(copy_digits z). split; congruence. Qed.

  Lemma copy_rises y : keeps_order (copy y).
  Proof. unfold in_copy. intros i j. lia. Qed.

  Lemma uncopy y G : (forall i, In i G -> i < m) -> map (fun i => i mod m) (map (copy y) G) = G.
  Proof. intros Low. rewrite map_map. rewrite <- (map_id G) at 2. apply map_ext_in. intros i I.
  now apply copy_digits, Low. Qed.

  Lemma copy_cost y G : (forall i, In i G -> i < m) -> cost g (map (copy y) G) = cost own G.
  Proof.
    intros Low. cbn [cost frame_game]. rewrite uncopy, (proj2 (forallb_forall _ _)); [easy| |easy].
    intros ? (i & <- & I)%in_map_iff. destruct G as [|j G]; [easy|]. apply Nat.eqb_eq. cbn [map hd].
    rewrite !(fun i I => proj1 (copy_digits y i (Low i I))); auto with datatypes.
  Qed.

  (** * The game is made of copies of the two small games *)

  Definition piece (h : game) (f : nat -> nat) : Prop :=
    ordinary 3 h /\ keeps_order f /\ (forall i, In i (travellers h) -> In (f i) (travellers g)) /\
    (forall G, In G (groups h) -> In (map f G) (groups g)) /\ forall G, In G ([] :: groups h) ->
      cost g (map f G) = cost h G.

  Lemma copy_travels y i : y < elements x -> i < m -> In (copy y i) (travellers g).
  Proof. intros. apply in_seq. unfold in_copy. nia. Qed.

  Lemma copy_is_piece y : y < elements x -> piece own (copy y).
  Proof.
    intros Y. split; [apply Serves|]. split; [apply copy_rises|]. split; [|split].
    - intros i I%in_seq. apply copy_travels; lia.
    - intros G F. apply in_or_app. left. apply in_flat_map. exists y. split; [apply in_seq; lia|now apply in_map].
    - intros G F. apply copy_cost. destruct F as [<-|F]; [easy|]. intros i. now apply own_member.
  Qed.

  Lemma triple_is_piece T : In T (triples x) -> exists f, of_elements d T = map f [0; 1; 2] /\ piece listed f.
  Proof.
    intros I. destruct (proj2 Valid T I) as (L & ST & Within). destruct T as [|a [|b [|c [|]]]]; try easy.
    apply increasing_cons in ST as [[_ Lb]%increasing_cons La].
    assert (a < b < c /\ c < elements x) as [Order Last]
      by (specialize (Within c); rewrite in_seq in Within; simpl in *; intuition auto).
    pose proof element_is_member as E. pose (f k := copy (match k with 0 => a | 1 => b | S (S k) => k + c end) e).
    exists f. split; [easy|]. split; [apply Serves|]. split; [|split; [|split]].
    - intros [|[|i]] [|[|j]] ?; unfold f, in_copy; try lia; apply Nat.add_lt_mono_r, Nat.mul_lt_mono_pos_r; lia.
    - intros i [<-|[<-|[<-|[]]]]; apply copy_travels; lia.
    - intros G F. apply in_or_app. right. apply in_flat_map. exists [a; b; c]. split; [easy|].
      change (of_elements d [a; b; c]) with (map f [0; 1; 2]). rewrite subgroups_renamed. now apply in_map.
    - intros G F. repeat destruct F as [<-|F]; try easy; cbn [cost frame_game listed_game map hd forallb f Nat.add];
        unfold f;
        rewrite !(fun y => proj1 (copy_digits y e E)), ?(fun y => proj2 (copy_digits y e E)), Nat.eqb_refl;
        try easy; rewrite (proj2 (Nat.eqb_neq _ _)) by lia; easy.
  Qed.

  Lemma in_frame G : In G (groups g) ->
    (exists y H, y < elements x /\ In H (groups own) /\ G = map (copy y) H) \/
    exists T f H, In T (triples x) /\ of_elements d T = map f [0; 1; 2] /\ piece listed f /\ In H (groups listed) /\
      G = map f H.
  Proof.
    intros [(y & Y%in_seq & (H & <- & F)%in_map_iff)%in_flat_map|(T & I & Sub)%in_flat_map]%in_app_or.
    - left. exists y, H. split; [lia|easy].
    - right. destruct (triple_is_piece T I) as (f & E & Piece). rewrite E, subgroups_renamed in Sub.
      apply in_map_iff in Sub as (H & <- & F). now exists T, f, H.
  Qed.

  Lemma frame_ordinary : ordinary 3 g.
  Proof.
    assert (Each : forall G, In G (groups g) -> (G <> [] /\ increasing G /\ incl G (travellers g)) /\ length G <= 3 /\
      (0 < cost g G)%Q /\ forall H, In H (subgroups G) -> In H (groups g) /\ (cost g H <= cost g G)%Q).
    { intros G FG. assert (exists h f H, piece h f /\ In H (groups h) /\ G = map f H) as (h & f & H & Piece & F & ->).
      { destruct (in_frame G FG) as [(y & H & ?%copy_is_piece & ?)|(T & f & H & _ & _ & ?)]; eauto. }
      destruct Piece as ((W & Small & Monotone & Positive) & Rising & Travels & Feasible & Cost).
      rewrite length_mapped, subgroups_renamed, Cost by now right. split; [split; [|split]|split; [|split]]; auto.
      - intros ->%map_eq_nil. now apply (feasible_nonempty h W []).
      - now apply increasing_renamed, (feasible_increasing h).
      - intros ? (i & <- & I)%in_map_iff. now apply Travels, (feasible_travellers h W H).
      - intros ? (J & <- & Sub)%in_map_iff. pose proof (feasible_subgroup h W H J F Sub). rewrite Cost by now right.
        auto. }
    split; [split; [apply seq_NoDup|split; [|split; [|split]]]|split; [|split]];
      try (intros G F; now apply Each); try (intros G F H Sub; now apply (Each G F)).
    - intros i I%in_seq. pose proof element_is_member. assert (Zero : m <> 0) by lia.
      rewrite (Nat.div_mod i m Zero), Nat.mul_comm. pose proof (Nat.div_mod i m Zero).
      pose proof (Nat.mod_upper_bound i m Zero).
      destruct (copy_is_piece (i / m)) as (_ & _ & _ & Feasible & _); [nia|].
      apply (Feasible [i mod m]), own_well_formed, in_seq. lia.
    - apply own_well_formed.
  Qed.
  Let W := proj1 frame_ordinary.

  Lemma piece_shares h f G i : piece h f -> In G (groups h) -> In i G -> (p (map f G) (f i) == protocol (cost h) G i)%Q.
  Proof.
    intros ([Wh _] & Rising & _ & _ & Cost) F I. apply Blind; eauto using feasible_increasing.
    intros H [<-|Sub]; apply Cost; [now left|right]. now apply (feasible_subgroup h Wh G).
  Qed.

  Definition is_element (i : nat) : Prop := exists y, y < elements x /\ i = copy y e.

  Lemma listed_members T i : In T (triples x) -> In i (of_elements d T) -> is_element i.
  Proof. intros I (y & <- & Y%(proj2 Valid T I)%in_seq)%in_map_iff. exists y. split; [lia|easy]. Qed.

  Lemma listed_shares T i : In T (triples x) -> In i (of_elements d T) ->
    exists k, In k [0; 1; 2] /\ (p (of_elements d T) i == t k)%Q.
  Proof.
    intros (f & -> & Piece)%triple_is_piece (k & <- & K)%in_map_iff. exists k. split; [easy|].
    apply piece_shares; simpl; auto 8.
  Qed.

  Lemma kinds_of_group G : In G (groups g) ->
    (exists y H, y < elements x /\ In H (groups own) /\ G = map (copy y) H) \/
    (forall i, In i G -> is_element i) /\ 2 <= length G /\
    ((exists i, In i G /\ (p [i] i < p G i)%Q) \/ exists T, In T (triples x) /\ G = of_elements d T).
  Proof.
    intros [|(T & f & H & I & E & Piece & F & ->)]%in_frame; [now left|].
    assert (Elements : forall i, In i (map f H) -> is_element i).
    { intros ? (k & <- & K)%in_map_iff. apply (listed_members T _ I). rewrite E.
      now apply in_map, (feasible_travellers listed (proj1 (proj1 Piece)) H). }
    assert ((exists k, H = [k]) \/ In H (choose 2 [0; 1; 2]) \/ H = [0; 1; 2]) as [(k & ->)|[Pair| ->]]
      by (repeat destruct F as [<-|F]; simpl; eauto 6; easy).
    - left. destruct (Elements (f k)) as (y & Y & Ek); [now left|]. exists y, [e]. simpl. rewrite Ek.
      auto using element_alone.
    - right. split; [easy|]. split; [apply choose_sound in Pair as [L _]; rewrite length_mapped; lia|]. left.
      destruct Serves as (_ & [Wl _] & _ & _ & _ & _ & Dear & _). destruct (Dear H Pair) as (k & K & L). exists (f k).
      rewrite (piece_shares listed f [k] k), (piece_shares listed f H);
        eauto using in_map, feasible_solo with datatypes.
    - right. simpl. eauto 7.
  Qed.

  (** * From an equilibrium to a cover *)

  Section FromEquilibrium.
    Variable M : list group.
    Hypotheses (HM : matching g M) (Stable : meets g p n M).

    Lemma gadget_is_broken_up y : y < elements x ->
      ~ forall i, i < m -> exists H, In H (groups own) /\ home M (copy y i) = map (copy y) H.
    Proof.
      intros Y Within. pose (local i := map (fun j => j mod m) (home M (copy y i))).
      assert (Local : forall i, i < m -> In (local i) (groups own) /\ In i (local i) /\
        home M (copy y i) = map (copy y) (local i)).
      { intros i I. destruct (matching_home g M HM _ (copy_travels y i Y I)) as [_ Own].
        destruct (Within i I) as (H & F & E).
        unfold local. rewrite E, uncopy in * by eauto using own_member.
        now apply in_map_iff in Own as (j & ->%(renamed_apart _ (copy_rises y)) & J). }
      pose (L := nodup group_eq_dec (map local (travellers own))). assert (HL : matching own L).
      { apply matching_of_homes; [exact own_well_formed|]. intros i [_ I]%in_seq. destruct (Local i I) as (F & Own & E).
        repeat split; auto. intros j J. unfold local. f_equal. apply (home_is g W M HM); [|rewrite E; now apply in_map].
        now apply (matching_home g), copy_travels. }
      destruct Serves as (_ & _ & None & _). apply (None L HL), meets_unblocked; auto using own_well_formed.
      intros U FU B. pose proof (copy_is_piece y Y) as Piece.
      assert (F : In (map (copy y) U) (groups g)) by now apply Piece.
      apply (proj1 (meets_unblocked g p M W HM n) Stable _ F).
      apply (blocks_inside g own p q _ M L); auto using own_well_formed, copy_rises, piece_shares, which_notion.
      intros i I%(own_member U i FU). destruct (Local i I) as (_ & Own & ->). f_equal. symmetry.
      apply (home_is own own_well_formed L HL); [|easy]. apply nodup_In, in_map, in_seq. lia.
    Qed.

    Lemma element_rides_listed y : y < elements x -> exists T, In T (triples x) /\ In y T /\ In (of_elements d T) M.
    Proof.
      intros Y. pose proof element_is_member as E. assert (Content : TNE p M).
      { apply (proj2 (implications n tne)) with (g := g); auto. }
      assert (Cases : forall i, i < m -> (exists H, In H (groups own) /\ home M (copy y i) = map (copy y) H) \/
                i = e /\ exists T, In T (triples x) /\ In y T /\ In (of_elements d T) M).
      { intros i I. destruct (matching_home g M HM _ (copy_travels y i Y I)) as [GM Own].
        destruct (kinds_of_group _ (proj1 HM _ GM))
          as [(z & H & _ & F & Home)|(_ & _ & [(j & J & Dear)|(T & Listed & Home)])].
        - left. exists H. rewrite Home in *. apply in_map_iff in Own as (j & Same & J).
          apply copy_apart in Same as [-> _]; eauto using own_member.
        - specialize (Content _ GM j J). lra.
        - right. rewrite Home in *. apply in_map_iff in Own as (z & [-> ->]%copy_apart & Z); eauto. }
      destruct (Cases e E) as [Inside|[]]; [|easy]. destruct (gadget_is_broken_up y Y). intros i I.
      now destruct (Cases i I) as [|[-> _]].
    Qed.

    Lemma equilibrium_gives_cover : exists C, exact_cover x C.
    Proof.
      pose (C := nodup group_eq_dec (filter (fun T => if in_dec group_eq_dec (of_elements d T) M
        then true else false) (triples x))).
      assert (InC : forall T, In T C <-> In T (triples x) /\ In (of_elements d T) M).
      { intros T. unfold C. rewrite nodup_In, filter_In. destruct (in_dec _ _ M); intuition congruence. }
      exists C. split; [now intros T []%InC|].
      apply NoDup_Permutation; [apply NoDup_concat; [apply NoDup_nodup| |]|apply seq_NoDup|].
      - intros T [I _]%InC. now apply increasing_NoDup, Valid.
      - intros T S y [_ TM]%InC [_ SM]%InC yT yS. apply (groups_renamed_apart (fun z => copy z e)).
        + pose proof element_is_member. intros i j ?. unfold in_copy. nia.
        + apply (matching_disjoint g W M HM _ _ (copy y e) TM SM); now apply (in_map (fun z => copy z e)).
      - intros y. rewrite in_concat. split; [intros (T & [I _]%InC & yT); now apply (proj2 Valid T I)|].
        intros [_ (T & ? & ? & ?)%element_rides_listed]%in_seq. exists T. now rewrite InC.
    Qed.
  End FromEquilibrium.

  (** * From a cover to an equilibrium *)

  Section FromCover.
    Variable C : list group.
    Hypothesis Cover : exact_cover x C.
    Let companions y := map (map (copy y)) (without_element d).
    Let M := map (of_elements d) C ++ flat_map companions (seq 0 (elements x)).

    Lemma cover_matching : matching g M.
    Proof.
      split.
      - intros G [(T & <- & I%Cover)%in_map_iff|(y & [_ Y]%in_seq & (H & <- & I)%in_map_iff)%in_flat_map]%in_app_or.
        + destruct (triple_is_piece T I) as (f & -> & Piece). apply Piece. simpl. auto 8.
        + apply (copy_is_piece y Y), rest_is_matching. now right.
      - unfold M, of_elements. rewrite concat_app, <- concat_map, (proj2 Cover). cbn [travellers frame_game].
        induction (elements x) as [|k IH]; [easy|].
        rewrite seq_S, map_app, flat_map_app, concat_app, Nat.mul_succ_l, seq_app, <- IH.
        rewrite <- !app_assoc. apply Permutation_app_head. rewrite Permutation_app_swap_app. apply Permutation_app_head.
        cbn [flat_map Nat.add]. unfold companions. rewrite app_nil_r, <- concat_map.
        transitivity (map (copy k) (seq 0 m)); [now rewrite <- (proj2 rest_is_matching : Permutation _ (seq 0 m))|].
        unfold in_copy. generalize (k * m). intros start. clear. induction m as [|j IH]; [easy|].
        now rewrite !seq_S, map_app, IH.
    Qed.
    Let HM := cover_matching.

    Lemma element_home i : is_element i -> exists T, In T (triples x) /\ In i (of_elements d T) /\
      home M i = of_elements d T.
    Proof.
      intros (y & Y & ->). assert (In y (concat C)) as (T & I & yT)%in_concat
        by (rewrite (proj2 Cover); apply in_seq; lia).
      apply (in_map (fun z => copy z e)) in yT. exists T. repeat split; [now apply Cover|easy|].
      apply (home_is g W M HM); [|easy]. apply in_or_app. left. now apply in_map.
    Qed.

    Lemma element_is_content y H : y < elements x -> In H (groups own) -> In e H ->
      ~ gains p M (map (copy y) H) (copy y e).
    Proof.
      intros Y F I. destruct (element_home (copy y e)) as (T & Listed & Own & E); [now exists y|].
      destruct (listed_shares T _ Listed Own) as (k & K & Pays). unfold gains.
      rewrite E, Pays, (piece_shares own) by auto using copy_is_piece. apply Qle_not_lt. now apply Serves.
    Qed.

    (** She rides in a full vehicle. *)
    Lemma element_is_no_host U i j : In U (groups g) -> In i U -> joins M U i -> In j U -> is_element j -> j = i.
    Proof.
      intros F I Host J (T & Listed & _ & E)%element_home. destruct (Nat.eq_dec j i); [easy|exfalso].
      rewrite (host_is_home g M W HM _ j Host) in E by now apply in_others.
      pose proof (proj1 (proj2 frame_ordinary) U F) as Small.
      rewrite (member_first U i), E in Small by eauto using feasible_increasing.
      unfold of_elements in Small. cbn [length] in Small.
      rewrite length_mapped, (proj1 (proj2 Valid T Listed)) in Small. lia.
    Qed.

    Lemma blocking_element_gains U j : In U (groups g) -> blocks p n M U -> In j U -> is_element j -> gains p M U j.
    Proof.
      intros F B J Element. destruct which_notion as [N|N]; rewrite N in B; [now apply B|].
      apply (joining_blocks g) in B as (i & I & Host & Gain & _); auto. now rewrite (element_is_no_host U i j).
    Qed.

    Lemma cover_is_stable : meets g p n M.
    Proof.
      apply meets_unblocked; auto. intros U F B. pose proof (fun j => blocking_element_gains U j F B) as Gains.
      destruct (kinds_of_group U F) as [(y & H & Y & FH & ->)|(Elements & Shared & Kind)].
      - destruct (in_dec Nat.eq_dec e H) as [I|Out].
        { apply (element_is_content y H), Gains; auto using in_map. now exists y. }
        destruct Serves as (_ & _ & _ & _ & Calm & _). apply (Calm H FH Out).
        apply (blocks_inside g own p q (copy y) M);
          auto using own_well_formed, rest_is_matching, copy_rises, piece_shares, copy_is_piece, which_notion.
        intros i I. destruct (member_home own rest own_well_formed rest_is_matching H i FH I) as [[E|GM] Own].
        { rewrite <- E in Own. now destruct Own as [<-|[]]. }
        apply (home_is g W M HM); [|now apply in_map]. apply in_or_app. right. apply in_flat_map. exists y.
        split; [apply in_seq; lia|now apply in_map].
      - destruct Kind as [(i & I & Dear)|(T & Listed & ->)].
        { specialize (Gains i I (Elements i I)). destruct (Elements i I) as (y & Y & ->).
          apply (element_is_content y [e] Y element_alone); [now left|]. unfold gains in *. cbn [map]. lra. }
        destruct Serves as (_ & _ & _ & _ & _ & _ & _ & Alike). destruct which_notion as [N|N]; rewrite N in B, Alike.
        + destruct (has_member _ (feasible_nonempty g W _ F)) as (i & I). specialize (B i I). cbn beta in B.
          destruct (element_home i (Elements i I)) as (S & Other & Own & E).
          destruct (listed_shares T i Listed I) as (k & K & New), (listed_shares S i Other Own) as (l & L & Old).
          rewrite E in B. destruct K as [<-|?%Alike], L as [<-|?%Alike]; lra.
        + apply (joining_blocks g) in B as (i & I & Host & _); auto.
          assert (One : incl (of_elements d T) [i]) by (intros j J; left; symmetry; eauto using element_is_no_host).
          apply NoDup_incl_length in One; [simpl in One; lia|]. now apply increasing_NoDup, (feasible_increasing g).
    Qed.
  End FromCover.

  Lemma frame_size : length (groups g) <= length (own_costs d) * elements x + 7 * length (triples x).
  Proof.
    cbn [groups frame_game own_game]. rewrite length_append. apply Nat.add_le_mono.
    - rewrite <- (length_range (elements x) 0) at 2. apply length_flat_map_le. intros. now rewrite !length_mapped.
    - apply length_flat_map_le. now intros T (f & -> & _)%triple_is_piece.
  Qed.
End Frame.

Lemma frame_reduces d protocol n : ignores_numbers protocol -> serves d protocol n -> reduces_exact_cover d protocol n.
Proof.
  intros Blind Serves x Valid g. split; [now apply (frame_ordinary d protocol n)|].
  split; [now apply (frame_size d protocol n)|].
  split; [intros (C & Cover)|intros (M & HM & Stable);
    now apply (equilibrium_gives_cover d protocol n x) with (M := M)].
  eexists. split; [apply (cover_matching d protocol n)|apply cover_is_stable]; eassumption.
Qed.
