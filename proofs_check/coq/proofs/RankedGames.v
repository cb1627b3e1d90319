(** What holds of every game that is built from ranks. *)
From Coq Require Import Arith Znat.
From Ctg Require Import Basics Constructions.
Local Open Scope nat_scope.

Lemma whole_le a b : (whole a <= whole b)%Q <-> a <= b.
Proof. unfold whole. rewrite <- Zle_Qle. lia. Qed.

Lemma whole_lt a b : (whole a < whole b)%Q <-> a < b.
Proof. unfold whole. rewrite <- Zlt_Qlt. lia. Qed.

Lemma whole_plus a b : (whole (a + b) == whole a + whole b)%Q.
Proof. unfold whole. now rewrite Nat2Z.inj_add, inject_Z_plus. Qed.

Lemma whole_times a b : (whole (a * b) == whole a * whole b)%Q.
Proof. unfold whole. now rewrite Nat2Z.inj_mul, inject_Z_mult. Qed.

Lemma increasing_seq n : forall start, increasing (seq start n).
Proof. induction n; intros; [constructor|]. apply increasing_cons. split; [easy|]. intros j ?%in_seq. lia. Qed.

Lemma subgroup_length G H : increasing G -> In H (subgroups G) -> 1 <= length H <= length G.
Proof.
  intros SG (N & S & I)%in_subgroups; [|easy]. split; [destruct H; [easy|simpl; lia]|].
  auto using NoDup_incl_length, increasing_NoDup.
Qed.

Section Ranks.
  Variables (K worst : nat) (rank : group -> nat -> nat).
  Local Notation p := (shares_from_ranks K worst rank).

  Lemma ranked_le G H i : (p G i <= p H i)%Q <-> rank G i <= rank H i.
  Proof. unfold shares_from_ranks. rewrite whole_le. lia. Qed.

  Lemma ranked_lt G H i : (p G i < p H i)%Q <-> rank G i < rank H i.
  Proof. unfold shares_from_ranks. rewrite whole_lt. lia. Qed.

  Lemma ranked_cost G members : (forall i, In i members -> rank G i <= worst) -> exists extra,
    (sum (p G) members == whole (length members * ((K - 1) * (worst + 1) + 1) + extra))%Q /\
      extra <= length members * worst.
  Proof.
    induction members as [|i members IH]; intros Low; [now exists 0|].
    destruct IH as (extra & E & ?); [auto with datatypes|]. specialize (Low i (or_introl eq_refl)).
    exists (rank G i + extra). split; [|simpl; lia].
    change (sum (p G) (i :: members)) with (p G i + sum (p G) members)%Q.
    rewrite E. unfold shares_from_ranks. rewrite <- whole_plus. apply Qle_antisym; apply whole_le; simpl; lia.
  Qed.

  Lemma ranked_game_ordinary n feasible : let g := game_from_shares n feasible p in
    well_formed g -> capacity_at_most K g -> (forall G i, In G feasible -> In i G -> rank G i <= worst) -> ordinary K g.
  Proof.
    intros g W Small Low. refine (conj W (conj Small (conj _ _))); intros G F;
      destruct (ranked_cost G G) as (e & E & _); auto; cbn [cost g game_from_shares].
    - intros H Sub. pose proof (feasible_increasing g W G F) as SG. pose proof (feasible_subgroup g W G H F Sub).
      apply in_subgroups in Sub as (_ & SH & I); [|easy]. destruct (le_lt_dec (length G) (length H)) as [L|L].
      + replace H with G; [lra|]. apply increasing_ext; auto. intros i. split; [|apply I].
        apply NoDup_length_incl; auto using increasing_NoDup.
      + destruct (ranked_cost H H) as (e' & -> & ?); auto. rewrite E. apply whole_le. specialize (Small G F).
        assert (length H * worst <= (K - 1) * (worst + 1)) by (apply Nat.mul_le_mono; lia).
        pose proof (Nat.mul_le_mono_r _ _ ((K - 1) * (worst + 1) + 1) L). lia.
    - rewrite E. apply (whole_lt 0). pose proof (feasible_nonempty g W G F). destruct G; [easy|cbn [length]; nia].
  Qed.
End Ranks.

Lemma sums_are_balanced n feasible p : budget_balanced (game_from_shares n feasible p) p.
Proof. now intros G _. Qed.

Lemma ordinary_wider K L g : K <= L -> ordinary K g -> ordinary L g.
Proof. intros ? (W & Small & Rest). refine (conj W (conj _ Rest)). intros G ?%Small. lia. Qed.

Lemma length_flat_map_le {A B} (f : A -> list B) most l :
  (forall x, In x l -> length (f x) <= most) -> length (flat_map f l) <= most * length l.
Proof.
  induction l as [|a l IH]; simpl; intros Few; [lia|]. rewrite length_append.
  specialize (IH (fun x I => Few x (or_intror I))). specialize (Few a (or_introl eq_refl)). lia.
Qed.

Lemma filter_no_longer {A} (f : A -> bool) l : length (filter f l) <= length l.
Proof. induction l as [|a l]; simpl; [|destruct (f a); simpl]; lia. Qed.

(** A matching, from each traveller's group. *)
Lemma matching_of_homes g (own : nat -> group) : well_formed g ->
  (forall i, In i (travellers g) -> In (own i) (groups g) /\ In i (own i) /\ forall j, In j (own i) -> own j = own i) ->
  matching g (nodup group_eq_dec (map own (travellers g))).
Proof.
  intros W Own. set (M := nodup _ _).
  assert (InM : forall G, In G M <-> exists i, own i = G /\ In i (travellers g)).
  { intros G. unfold M. now rewrite nodup_In, in_map_iff. }
  assert (F : incl M (groups g)) by (intros G (i & <- & I)%InM; now apply Own).
  split; [easy|]. apply NoDup_Permutation; [apply NoDup_concat; [apply NoDup_nodup| |]|apply W|].
  - eauto using increasing_NoDup, feasible_increasing.
  - intros G H k (i & <- & (_ & _ & Si)%Own)%InM (j & <- & (_ & _ & Sj)%Own)%InM <-%Si <-%Sj. easy.
  - intros i. rewrite in_concat. split.
    + intros (G & GM & I). apply (feasible_travellers g W G); auto.
    + intros I. exists (own i). split; [apply InM; eauto|now apply Own].
Qed.
