(** Nothing is changed by chance, by overlapping groups, or by adding one amount to all shares. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Strategies.

Lemma sum_non_negative {A} (f : A -> Q) l : (forall x, In x l -> 0 <= f x) -> 0 <= sum f l.
Proof.
  induction l as [|a l IH]; simpl; intros L; [lra|].
  specialize (IH (fun x I => L x (or_intror I))). specialize (L a (or_introl eq_refl)). lra.
Qed.

Lemma term_at_most_sum {A} (f : A -> Q) l x : (forall x, In x l -> 0 <= f x) -> In x l -> f x <= sum f l.
Proof.
  intros L (r & P)%take_out. rewrite (sum_permutation _ _ _ P). simpl.
  enough (0 <= sum f r) by lra. apply sum_non_negative. intros; apply L. rewrite P. now right.
Qed.

(** * Nash equilibria are pure *)

Lemma product_below_factors (f : nat -> Q) l : (forall j, In j l -> 0 <= f j <= 1) ->
  let all := fold_right (fun j rest => f j * rest) 1 l in 0 <= all <= 1 /\ forall j, In j l -> all <= f j.
Proof.
  induction l as [|a l IH]; simpl; intros Unit; [split; [lra|easy]|].
  destruct IH as [? Below]; [auto|]. specialize (Unit a (or_introl eq_refl)).
  split; [nra|]. intros j [<-|?%Below]; nra.
Qed.

Lemma in_options g i G : In G (options g i) <-> In G (groups g) /\ In i G.
Proof. unfold options. now rewrite nodup_In, filter_In, has_In. Qed.

Section Mixed.
  Variables (g : game) (p : shares) (chance : nat -> group -> Q).
  Hypotheses (W : well_formed g) (Chances : are_chances g chance) (Nash : mixed_nash g p chance).

  Lemma chance_in_unit G i : In G (groups g) -> In i G -> 0 <= chance i G <= 1.
  Proof.
    intros F I. destruct (Chances i (feasible_travellers g W G F i I)) as [Low One].
    assert (O : In G (options g i)) by now apply in_options. pose proof (term_at_most_sum _ _ G Low O).
    specialize (Low G O). lra.
  Qed.

  (** Riding alone is safe, so nobody names a group unless its other members are certain to. *)
  Lemma others_are_certain G i j : In G (groups g) -> In i G -> In j G -> j <> i -> 0 < chance i G -> 1 <= chance j G.
  Proof.
    intros F I J Ne Named. destruct (Nash i (feasible_travellers g W G F i I) [i]) as [Safe _].
    - apply in_options. split; [now apply (feasible_solo g W G)|now left].
    - unfold is_safe. simpl. now rewrite Nat.eqb_refl.
    - specialize (Safe G (proj2 (in_options g i G) (conj F I)) Named). red in Safe. rewrite <- Safe.
      apply (product_below_factors (fun j => chance j G)).
      + intros k []%in_without. now apply chance_in_unit.
      + apply in_without. simpl. intuition auto.
  Qed.

  Lemma shared_is_pure G i : In G (options g i) -> G <> [i] -> chance i G == 0 \/ chance i G == 1.
  Proof.
    intros [F I]%in_options Shared. pose proof (chance_in_unit G i F I).
    destruct (Qlt_le_dec 0 (chance i G)) as [Named|]; [right|left; lra].
    destruct (alone_or_accompanied G i (feasible_increasing g W G F) I) as [|(j & J & Ne)]; [easy|].
    pose proof (others_are_certain G i j F I J Ne Named).
    enough (1 <= chance i G) by lra. apply (others_are_certain G j i); auto. lra.
  Qed.

  Lemma nash_is_pure i G : In i (travellers g) -> In G (options g i) -> chance i G == 0 \/ chance i G == 1.
  Proof.
    intros I O. destruct (group_eq_dec G [i]) as [->|]; [|now apply shared_is_pure].
    destruct (Chances i I) as [Low One], (take_out _ _ O) as (rest & P).
    assert (N : NoDup ([i] :: rest)) by (rewrite <- P; apply NoDup_nodup). apply NoDup_cons_iff in N as [New _].
    assert (Rest : incl rest (options g i)) by (intros H ?; rewrite P; now right).
    rewrite (sum_permutation _ _ _ P) in One. simpl in One. pose proof (Low _ O).
    destruct (Qlt_le_dec 0 (chance i [i])); [right|left; lra].
    enough (sum (chance i) rest == 0 * sum (chance i) rest) by lra. rewrite <- sum_scale. apply sum_ext.
    intros J R. destruct (shared_is_pure J i); [auto|now intros ->|lra|].
    assert (chance i J <= sum (chance i) rest) by (apply term_at_most_sum; auto). lra.
  Qed.
End Mixed.

(** * Covers *)

Lemma matching_is_cover g M : matching g M -> cover g M.
Proof. intros [F P]. split; [easy|]. intros i. now rewrite P. Qed.

(** Each group keeps those of [left] whom no earlier group holds. *)
Lemma trimmed g : well_formed g -> non_negative g -> monotone g -> forall C left,
  incl C (groups g) -> NoDup left -> incl left (concat C) ->
  exists M, incl M (groups g) /\ Permutation (concat M) left /\ total g M <= total g C.
Proof.
  intros W Positive Monotone. unfold total. induction C as [|G C IH]; intros left F N Held.
  - apply incl_l_nil in Held as ->. exists []. simpl. repeat split; auto. lra.
  - apply incl_cons_inv in F as [FG F]. pose proof (feasible_increasing g W G FG) as SG.
    pose (kept := filter (has left) G).
    assert (Kept : forall i, In i kept <-> In i G /\ In i left) by (intros; unfold kept; now rewrite filter_In, has_In).
    assert (SK : increasing kept) by now apply increasing_filter.
    assert (P : Permutation left (kept ++ without left kept)).
    { apply without_permutation; auto using increasing_NoDup. now intros i []%Kept. }
    destruct (IH (without left kept)) as (M & FM & PM & Cheap); [easy|now apply NoDup_filter| |].
    { intros i [I Out]%in_without. rewrite Kept in Out. destruct (in_app_or _ _ _ (Held i I)); tauto. }
    rewrite <- PM in P. clearbody kept. destruct (group_eq_dec kept []) as [->|Some].
    + exists M. specialize (Positive G FG). simpl. repeat split; [easy|now symmetry|lra].
    + assert (Sub : In kept (subgroups G)) by (apply in_subgroups; auto; repeat split; auto; now intros i []%Kept).
      exists (kept :: M). specialize (Monotone G FG _ Sub). simpl. repeat split; [|now symmetry|lra].
      apply incl_cons; [now apply (feasible_subgroup g W G)|easy].
Qed.

Lemma cover_is_partition g M : well_formed g -> non_negative g -> monotone g -> optimum g M ->
  cover g M /\ forall C, cover g C -> total g M <= total g C.
Proof.
  intros W Positive Monotone [HM Least]. split; [now apply matching_is_cover|]. intros C [F Held].
  destruct (trimmed g W Positive Monotone C (travellers g) F (proj1 W) Held) as (N & FN & P & ?).
  specialize (Least N (conj FN P)). lra.
Qed.

(** * Adding D *)

Lemma only_order_matters g (p q : shares) n M :
  (forall G H i, p G i <= p H i <-> q G i <= q H i) -> meets g p n M -> meets g q n M.
Proof.
  intros Le.
  assert (Lt : forall G H i, q G i < q H i -> p G i < p H i).
  { intros G H i L. apply Qnot_le_lt. rewrite Le. lra. }
  assert (Alone : TNE p M -> TNE q M) by (intros T G GM i I; now apply Le, T).
  destruct n; simpl; [easy| | | |].
  - intros T G [|(i & I & L%Le)]%T; eauto.
  - intros T G GM H Sub Ne. destruct (T G GM H Sub Ne) as (i & I & L%Le). eauto.
  - intros [T U]. split; [auto|]. intros G GM H HM Ne (F & A & B & Gain). apply (U G GM H HM Ne).
    repeat split; [easy|intros; apply Le; auto..|]. destruct Gain as [(i & ? & ?)|(i & ? & ?)]; eauto.
  - intros T G GM H HM Ne (i & I & F & Gain & Agree). apply (T G GM H HM Ne).
    exists i. repeat split; auto. intros; apply Le; auto.
Qed.

Lemma adding_D_keeps_equilibria g (p : shares) D n M : meets g (fun G i => p G i + D) n M <-> meets g p n M.
Proof. split; apply only_order_matters; intros; lra. Qed.

Lemma bounded {A} (f : A -> Q) l : exists B, 0 <= B /\ forall x, In x l -> - B <= f x <= B.
Proof.
  induction l as [|a l (B & ? & IH)]; [now exists 0|].
  destruct (Qlt_le_dec (f a) 0); [exists (B - f a)|exists (B + f a)]; (split; [lra|intros x [<-|?%IH]; lra]).
Qed.

Lemma adding_D_makes_monotone g (p : shares) : well_formed g -> exists least, forall D, least <= D ->
  let paid G := sum (fun i => p G i + D) G in
  forall G, In G (groups g) -> 0 <= paid G /\ forall H, In H (subgroups G) -> paid H <= paid G.
Proof.
  intros W. destruct (bounded (fun G => sum (p G) G) (groups g)) as (B & ? & Within).
  exists (2 * B). intros D Large paid G F.
  assert (Paid : forall J, paid J == sum (p J) J + D * size J) by (intros; unfold paid; now rewrite sum_plus, sum_constant).
  pose proof (Within G F). pose proof (feasible_increasing g W G F) as SG. split.
  - rewrite Paid. pose proof (size_at_least_one G (feasible_nonempty g W G F)). nra.
  - intros J Sub. pose proof (Within J (feasible_subgroup g W G J F Sub)).
    apply in_subgroups in Sub as (_ & SJ & I); [|easy]. destruct (le_lt_dec (length G) (length J)) as [L|L].
    + replace J with G; [lra|]. apply increasing_ext; auto. intros i. split; [|apply I].
      apply NoDup_length_incl; auto using increasing_NoDup.
    + assert (size J + 1 <= size G) by (unfold size, Qle, Qplus, inject_Z; cbn [Qnum Qden]; lia).
      rewrite !Paid. nra.
Qed.
