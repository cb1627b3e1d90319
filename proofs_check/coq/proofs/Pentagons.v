(** Cycles of five do for a clause what triangles do, and leave no triangle. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Constructions RankedGames PairGames Gadgets Chains ShortClauses ThreeSat.
From Ctg Require Import HardnessDefinitions TripleGames Triples.
Local Open Scope nat_scope.

Lemma five_do_not_pair {A} (mate : A -> A) v0 v1 v2 v3 v4 : v0 <> v2 -> v1 <> v3 -> v2 <> v4 -> v3 <> v0 -> v4 <> v1 ->
  let paired v next previous := mate (mate v) = v /\ (next = mate v \/ previous = mate v) in
  paired v0 v1 v4 -> paired v1 v2 v0 -> paired v2 v3 v1 -> paired v3 v4 v2 -> paired v4 v0 v3 -> False.
Proof. cbn zeta. intros ? ? ? ? ? [? [|]] [? [|]]; try congruence; intros [? [|]]; try congruence;
  intros [? [|]] [? [|]]; congruence. Qed.

Section Pentagons.
  Variable f : formula.
  Hypotheses (Declared : declares_its_variables f) (Short : has_short_clauses f).
  Local Notation m := (length (clauses f)).
  Local Notation people := (pentagon_agents f).
  Local Notation list_of := (pentagon_list f).

  Definition added (x : agent) : Prop := exists c, c < m /\ In x [C_3 c; C_4 c; G_3 c; G_4 c; H_3 c; H_4 c].
  Definition outer (x : agent) : Prop := match x with Of _ _ => False | Private _ place => place < 3 | _ => True end.

  Lemma in_people x : In x people <-> In x (agents f) \/ added x.
  Proof.
    unfold pentagon_agents, agents, added. rewrite <- in_rev, !nodup_In, <- in_rev, !in_app_iff, or_assoc.
    apply or_iff_compat_l. rewrite !in_flat_map. split.
    - intros (c & C & [I|I]%in_app_or); [|left; eauto using in_or_app]. pose proof C as [_ ?]%in_seq.
      repeat destruct I as [<-|I]; try easy; first [left; exists c; split; [easy|simpl; auto 15; fail]|right; exists c;
        simpl; auto 8].
    - intros [(c & C & [(r & <- & _)%in_map_iff|I]%in_app_or)|(c & C & I)]; exists c; rewrite ?in_seq in *;
        (split; [lia|]);
        apply in_or_app; auto; left; [destruct r|repeat destruct I as [<-|I]]; simpl; auto 21; easy.
  Qed.

  Lemma in_clause c r : c < m -> In (Of c r) people.
  Proof. intros. apply in_people. left. now apply in_agents. Qed.

  Lemma in_added c k : c < m -> 3 <= k < 9 -> In (Private c k) people.
  Proof. intros. apply in_people. right. exists c. split; [easy|]. do 9 (destruct k as [|k]; [lia || (simpl; auto 7)|]).
  lia. Qed.

  Lemma kinds_of_agent x : In x (agents f) -> outer x \/ exists c r, c < m /\ x = Of c r.
  Proof. intros P%in_agents; auto. destruct x; simpl in *; eauto; tauto. Qed.

  Lemma outer_list x : outer x -> list_of x = gadget_list f x.
  Proof. destruct x as [| | | |c [|[|[|]]]]; simpl; easy || lia. Qed.

  Lemma u_is_outer c p : p < 3 -> outer (u_at f c p).
  Proof. unfold u_at. now destruct (nth_error _ p). Qed.

  Lemma a_list c p : list_of (a_at c p) = gadget_list f (a_at c p).
  Proof. now destruct p as [|[|]]. Qed.

  Lemma outer_is_old x : In x people -> outer x -> In x (agents f).
  Proof. intros [|(c & _ & I)]%in_people; [easy|]. simpl in I. each_case; subst; simpl; lia. Qed.

  Lemma beside_outer x y : In x (agents f) -> outer x -> In y (gadget_list f x) -> outer y \/ exists c p, c < m /\
    y = a_at c p.
  Proof.
    intros P%in_agents; auto. destruct x as [v|l|l|c r|c p]; try easy; intros _ I.
    - destruct I as [<-|[<-|[]]]; now left.
    - destruct I as [<-|[<-|[]]]; now left.
    - apply in_list_of_u in I as [->|(c & p & ? & _ & _ & ->)]; [now left|eauto].
    - destruct I as [<-|[]], P. eauto.
  Qed.

  Lemma beside_outer_list x y : In x (agents f) -> outer x -> In y (gadget_list f x) -> list_of y = gadget_list f y.
  Proof. intros X O [?%outer_list|(c & p & _ & ->)]%(beside_outer x); auto using a_list. Qed.

  Lemma pentagons_mutual : mutual people list_of.
  Proof.
    assert (Old : forall x y, In x (agents f) -> In y (gadget_list f x) -> list_of y = gadget_list f y ->
                    In y people /\ y <> x /\ In x (list_of y)).
    { intros x y X Y ->. rewrite in_people. destruct (gadgets_mutual f Declared x y X Y). tauto. }
    intros x y [X|(c & C & X)]%in_people Y; [destruct (kinds_of_agent x X) as [O|(c & r & C & ->)]|].
    - rewrite outer_list in Y by easy. eauto using beside_outer_list.
    - destruct r; simpl in Y; each_case; subst y;
        try (repeat split; [now apply in_clause || (apply in_added; lia)|discriminate|simpl; auto]; fail);
        (apply Old; [easy|simpl; auto|apply outer_list, u_is_outer; lia]).
    - simpl in X. each_case; subst x; simpl in Y; each_case; subst y;
        (repeat split; [now apply in_clause || (apply in_added; lia)|discriminate|simpl; auto]).
  Qed.

  Lemma u_lists l y : In y (list_of (U_of l)) -> I_of l = y \/ exists c, In y [Of c A_0; Of c A_1; Of c A_2].
  Proof. intros [->|(c & [|[|p]] & _ & _ & _ & ->)]%in_list_of_u; [now left|right; exists c; simpl; auto..]. Qed.

  (** Goes through the members of a list. *)
  Local Ltac listed I :=
    first [apply u_lists in I as [I|[? I]]|idtac]; simpl in I; each_case; try discriminate;
    try match goal with E : u_at f ?c ?p = _ |- _ => unfold u_at in E; destruct (nth_error _ p) end; try discriminate;
      subst.

  Lemma pentagons_have_no_triangle : no_triangle people list_of.
  Proof.
    intros x a b _ A B AB. destruct x as [v|l|l|c []|c k]; [..|do 9 try destruct k as [|k]]; listed B; listed A;
      listed AB.
  Qed.

  (** * From a pairing to a model, by way of a pairing of the triangles *)

  Section FromPairingToModel.
    Variable mate : agent -> agent.
    Hypotheses (Pairing : pairing people list_of mate) (Stable : no_blocking_move people list_of mate).

    Lemma first_has_a_mate x y : In x people -> hd_error (list_of x) = Some y -> mate (mate y) = y /\
      In (mate y) (list_of y).
    Proof.
      intros X E. destruct (list_of x) as [|z rest] eqn:L; [easy|]. injection E as ->. split.
      - apply Pairing, (pentagons_mutual x); [easy|]. rewrite L. now left.
      - exact (first_choice_is_paired _ _ mate x y rest pentagons_mutual Pairing Stable X L).
    Qed.

    Local Ltac round v0 v1 v2 v3 v4 :=
      let paired v before := (let back := fresh "Back" in let options := fresh "Options" in
        destruct (first_has_a_mate before v) as [back options];
          [now apply in_clause || (apply in_added; lia)|reflexivity|];
        cbn [pentagon_list gadget_list map In] in options; rewrite <- or_assoc in options;
        destruct options as [options|options]; [|each_case; rewrite <- ?options in back; intuition congruence]) in
      paired v0 v4; paired v1 v0; paired v2 v1; paired v3 v2; paired v4 v3;
      exfalso; apply (five_do_not_pair mate v0 v1 v2 v3 v4); easy.

    Lemma each_pentagon_needs_a_partner c : c < m ->
      (mate (Of c A_0) = Of c C_0 \/ mate (Of c A_1) = Of c C_1 \/ mate (Of c A_2) = Of c C_2) /\
      (mate (Of c A_0) = Of c G_0 \/ mate (Of c the_w) = Of c G_1) /\
      (mate (Of c A_2) = Of c H_0 \/ mate (Of c the_w) = Of c H_1) /\
      (mate (Of c the_w) = Of c the_y \/ mate (Of c A_1) = Of c the_y).
    Proof.
      intros C. repeat split.
      - round (Of c C_0) (Of c C_1) (Of c C_2) (C_3 c) (C_4 c).
      - round (Of c G_0) (Of c G_1) (Of c G_2) (G_3 c) (G_4 c).
      - round (Of c H_0) (Of c H_1) (Of c H_2) (H_3 c) (H_4 c).
      - destruct (first_has_a_mate (Of c the_w) _ (in_clause c _ C) eq_refl) as [? [|[|[]]]]; [left|right]; congruence.
    Qed.

    Let place c := if agent_eq_dec (mate (Of c A_0)) (Of c C_0)
      then 0 else if agent_eq_dec (mate (Of c A_1)) (Of c C_1) then 1 else 2.
    Let shrunk x := match x with Of c r => Of c (partner (place c) r) | _ => mate x end.

    Lemma a_keeps_her_mate c p : c < m -> shrunk (a_at c p) = mate (a_at c p).
    Proof.
      intros (? & ? & ? & ?)%each_pentagon_needs_a_partner. unfold shrunk, place, a_at.
      each_case; try congruence; repeat destruct (agent_eq_dec _ _); try congruence; now destruct p as [|[|]].
    Qed.

    Lemma outer_keeps_her_mate x : outer x -> shrunk x = mate x.
    Proof. now destruct x. Qed.

    Lemma shrunk_is_pairing : pairing (agents f) (gadget_list f) shrunk.
    Proof.
      intros x X. destruct (kinds_of_agent x X) as [O|(c & r & _ & ->)].
      - destruct (Pairing x) as [Back Option]; [apply in_people; auto|]. unfold option_of in *.
        rewrite outer_list in Option by easy. rewrite (outer_keeps_her_mate x O). split; [|easy]. rewrite <- Back at 2.
        destruct Option as [->|[|(c & p & ? & ->)]%beside_outer]; auto using outer_keeps_her_mate, a_keeps_her_mate.
      - unfold option_of. cbn [shrunk]. destruct (place c) as [|[|?]], r; simpl; auto 8.
    Qed.

    Lemma pentagons_give_model : satisfies (paired_u mate) (clauses f).
    Proof.
      apply (pairing_gives_model f Declared shrunk shrunk_is_pairing). intros x y X Y Solo.
      destruct (gadgets_mutual f Declared x y X Y) as (Py & _ & Back), (kinds_of_agent y Py) as [O|(c & r & _ & ->)];
        [|cbn [shrunk] in Solo; now destruct (place c) as [|[|?]], r].
      rewrite outer_keeps_her_mate in Solo by easy. rewrite <- (beside_outer_list y x) in * by easy.
      replace (shrunk x) with (mate x); [apply Stable; auto; apply in_people; auto|].
      symmetry. destruct (beside_outer y x) as [|(c & p & ? & ->)]; auto using outer_keeps_her_mate, a_keeps_her_mate.
    Qed.
  End FromPairingToModel.

  (** * From a model to a pairing *)

  (** The partner of a vertex, but for the one that is paired outside. *)
  Definition within_cycle (served : nat) (x : agent) : option agent :=
    match served, x with
    | 0, Of c C_1 => Some (Of c C_2) | 0, Of c C_2 => Some (Of c C_1) | (0 | S (S _)), C_3 c => Some (C_4 c)
    | (0 | S (S _)), C_4 c => Some (C_3 c)
    | 1, Of c C_2 => Some (C_3 c) | 1, C_3 c => Some (Of c C_2) | 1, C_4 c => Some (Of c C_0) | 1, Of c C_0 =>
      Some (C_4 c)
    | 0, Of c G_2 => Some (G_3 c) | 0, G_3 c => Some (Of c G_2) | 0, G_4 c => Some (Of c G_0) | 0, Of c G_0 =>
      Some (G_4 c)
    | _, G_3 c => Some (G_4 c) | _, G_4 c => Some (G_3 c)
    | (0 | 1), H_3 c => Some (H_4 c) | (0 | 1), H_4 c => Some (H_3 c)
    | S (S _), Of c H_2 => Some (H_3 c) | _, H_3 c => Some (Of c H_2) | _, H_4 c => Some (Of c H_0) | S (S _),
      Of c H_0 => Some (H_4 c)
    | _, _ => None
    end.

  Section FromModelToPairing.
    Variable value : nat -> bool.
    Hypothesis Model : satisfies value (clauses f).

    Definition stretched (x : agent) : agent :=
      match x with
      | Of c _ | Private c _ => match within_cycle (served f value c) x with Some y => y | None =>
        model_mate f value x end
      | _ => model_mate f value x
      end.

    Lemma stretched_outer x : outer x \/ (exists c p, c < m /\ x = a_at c p) -> stretched x = model_mate f value x.
    Proof.
      intros [O|(c & [|[|p]] & _ & ->)]; [destruct x as [| | | |c [|[|[|]]]]; try easy; [..|simpl in O; lia]|..];
        cbn [stretched a_at]; now destruct (served f value c) as [|[|]].
    Qed.

    Lemma stretched_inner x : (exists c r, c < m /\ x = Of c r) \/ added x ->
      stretched (stretched x) = x /\ In (stretched x) (list_of x).
    Proof.
      intros [(c & r & _ & ->)|(c & _ & I)]; [destruct r|simpl in I; each_case; subst x];
        destruct (served f value c) as [|[|]] eqn:E;
          do 2 (cbn [stretched model_mate]; rewrite ?E; cbn [within_cycle partner]); simpl; auto.
    Qed.

    Lemma stretched_is_pairing : pairing people list_of stretched.
    Proof.
      unfold pairing, option_of. intros x [X|X]%in_people; [destruct (kinds_of_agent x X) as [O|]|];
        try (destruct (stretched_inner x); now auto).
      destruct (model_pairing f value x X) as [Back Option]. rewrite (stretched_outer x), outer_list by auto.
      split; [|easy].
      rewrite stretched_outer; [easy|]. destruct Option as [->|]; eauto using beside_outer.
    Qed.

    Lemma stretched_is_stable : no_blocking_move people list_of stretched.
    Proof.
      intros x y X Y Solo. destruct (pentagons_mutual x y X Y) as (Py & _ & Back). assert (O : outer y).
      { assert (Inner : ~ ((exists c r, c < m /\ y = Of c r) \/ added y)).
        { intros [_ Own]%stretched_inner. rewrite Solo in Own. now apply (pentagons_mutual y y) in Own. }
        apply in_people in Py as [?%kinds_of_agent|]; tauto. }
      apply outer_is_old in Py; [|easy]. rewrite outer_list in Back by easy. rewrite stretched_outer in Solo by auto.
      rewrite (beside_outer_list y x) in * by easy. rewrite stretched_outer by eauto using beside_outer.
      apply (model_stable f Declared Short value Model); auto. now apply (gadgets_mutual f Declared y).
    Qed.
  End FromModelToPairing.

  Lemma pentagon_lists_short x : uses_literals_twice_at_most f -> length (list_of x) <= 3.
  Proof.
    intros Twice. pose proof (gadget_lists_short f x Twice) as Old.
    destruct x as [v|l|l|c []|c k]; [..|do 9 try destruct k as [|k]]; exact Old || (simpl; lia).
  Qed.
End Pentagons.

Lemma pentagon_agents_distinct f : NoDup (pentagon_agents f).
Proof. apply NoDup_rev, NoDup_nodup. Qed.

Lemma few_pentagon_agents f : length (pentagon_agents f) <= 5 * variables f + 23 * length (clauses f).
Proof.
  unfold pentagon_agents. set (all := flat_map _ _ ++ _). rewrite length_reversed. transitivity (length all).
  - apply NoDup_incl_length; [apply NoDup_nodup|]. intros x. now rewrite nodup_In, <- in_rev.
  - unfold all. rewrite length_append. apply Nat.add_le_mono;
      [rewrite (length_flat_map_le _ 5)|rewrite (length_flat_map_le _ 23)]; now rewrite ?length_range.
Qed.

Section Maps.
  Variable f : formula.
  Hypothesis Declared : declares_its_variables f.
  Local Notation s := (short_clauses f).
  Local Notation g := (pentagon_game f).
  Local Notation p := (pentagon_shares f).
  Local Notation people := (pentagon_agents s).
  Local Notation list_of := (pentagon_list s).
  Let Correct := short_clauses_correct f Declared.
  Let Distinct := pentagon_agents_distinct s.
  Let Mutual := pentagons_mutual s (proj1 (proj2 Correct)).
  Let Same := triples_for_joins people list_of Distinct Mutual (pentagons_have_no_triangle s).

  Lemma pentagon_value_is_paired_u M mate : matching (pair_game people list_of) M -> pairing people list_of mate ->
    seats people M mate -> agree (variables s) (pentagon_value f M) (paired_u mate).
  Proof.
    intros HM Pairing Seats v V. assert (Present : In (U_of (Lit v true)) people)
      by (apply in_people; left; apply in_agents; [apply Correct|easy]).
    pose proof (solo_iff_own_mate _ _ Distinct Mutual M mate _ HM Pairing Seats Present).
    unfold pentagon_value, paired_u.
    destruct (in_dec _ _ _), (agent_eq_dec _ _); tauto.
  Qed.

  Lemma RHE_RUE_gives_model M : matching g M /\ RHE p M /\ RUE g p M -> satisfies (pentagon_value f M) (clauses f).
  Proof.
    intros [HM Stable]%Same. pose proof Correct as ([Back _] & All & _).
    destruct (pairing_of_matching _ _ Distinct Mutual M HM) as (mate & Pairing & Seats).
    apply Back, satisfies_all_hold. rewrite (all_hold_agree _ _ _ _
      (pentagon_value_is_paired_u M mate HM Pairing Seats)).
    - apply satisfies_all_hold, pentagons_give_model; auto. now apply (RSIE_iff_no_blocking_move _ _ Distinct Mutual M).
    - now apply Forall_forall.
  Qed.

  Lemma model_gives_RHE_RUE value : satisfies value (clauses f) ->
    exists M, (matching g M /\ RHE p M /\ RUE g p M) /\ forall v, v < variables f -> pentagon_value f M v = value v.
  Proof.
    pose proof Correct as ([_ Forth] & All & ? & _ & ? & _). intros (wider & Agree & Model)%Forth.
    pose proof (stretched_is_pairing s All wider) as Pairing.
    destruct (matching_of_pairing _ _ Distinct Mutual _ Pairing) as (M & HM & Seats). exists M. split.
    - apply Same. split; [easy|]. apply (RSIE_iff_no_blocking_move _ _ Distinct Mutual M _ HM Pairing Seats).
      now apply stretched_is_stable.
    - intros v V. rewrite (pentagon_value_is_paired_u M _ HM Pairing Seats), <- Agree by lia. unfold paired_u.
      cbn [stretched model_mate is_true_in]. destruct (wider v); now destruct (agent_eq_dec _ _).
  Qed.

  Lemma satisfiable_iff_RHE_RUE : satisfiable f <-> exists M, matching g M /\ RHE p M /\ RUE g p M.
  Proof. split; [intros [value (M & ? & _)%model_gives_RHE_RUE]; eauto|]. intros (M & ?%RHE_RUE_gives_model).
  now eexists; eauto. Qed.

  Lemma pentagon_output : let n := length (travellers g) in
    ordinary 3 g /\ budget_balanced g p /\ n <= 112 * formula_size f /\ length (groups g) <= 67 * n /\
      whole_shares_up_to (54 * n + 40) g p.
  Proof.
    pose proof Correct as (_ & _ & _ & Twice & ? & ?). pose proof (few_pentagon_agents s). cbn zeta.
    replace (length (travellers g)) with (length people) by (symmetry; apply length_range).
    split; [apply triple_game_ordinary; auto using pentagons_have_no_triangle|]. split; [apply sums_are_balanced|].
    split; [lia|].
    apply triple_game_size; auto using pentagons_have_no_triangle, pentagon_lists_short.
  Qed.
End Maps.
