(** Facts about groups, sums and matchings. *)
From Coq Require Export Lia Lqa Bool.
From Coq Require Import Arith.
From Ctg Require Export Lengths Definitions.

Definition group_eq_dec : forall G H : group, {G = H} + {G <> H} := list_eq_dec Nat.eq_dec.

Lemma Qle_bool_spec x y : BoolSpec (x <= y) (y < x) (Qle_bool x y).
Proof.
  destruct (Qle_bool x y) eqn:E; constructor; [now apply Qle_bool_iff|].
  apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

(** * Lists *)

Lemma NoDup_app_inv {A} (l m : list A) : NoDup (l ++ m) -> NoDup l /\ NoDup m /\ forall x, In x l -> ~ In x m.
Proof.
  induction l as [|a l IH]; simpl; intros N; [repeat split; auto; constructor|].
  inversion N as [|? ? Ha N']; subst. rewrite in_app_iff in Ha. destruct (IH N') as (? & ? & D).
  repeat split; auto; [constructor; tauto|]. intros x [<-|Hx]; auto.
Qed.

Lemma filter_splits {A} (f : A -> bool) l : Permutation l (filter f l ++ filter (fun x => negb (f x)) l).
Proof. induction l as [|a l IH]; simpl; auto. destruct (f a); simpl; auto using Permutation_cons_app. Qed.

Lemma take_out {A} (x : A) l : In x l -> exists rest, Permutation l (x :: rest).
Proof. intros (a & b & ->)%in_split. exists (a ++ b). symmetry. apply Permutation_middle. Qed.

Lemma take_out_two {A} (x y : A) l : In x l -> In y l -> x <> y -> exists rest, Permutation l (x :: y :: rest).
Proof.
  intros (r & P)%take_out Hy Ne. rewrite P in Hy. destruct Hy as [|(s & Q)%take_out]; [easy|].
  exists s. now rewrite P, Q.
Qed.

Lemma concat_permutation {A} (M N : list (list A)) : Permutation M N -> Permutation (concat M) (concat N).
Proof.
  induction 1; simpl; auto using Permutation_app_head, Permutation_app_swap_app. etransitivity; eauto.
Qed.

Lemma has_member (G : group) : G <> [] -> exists i, In i G.
Proof. destruct G as [|i G]; [easy|]. exists i; now left. Qed.

(** * Groups *)

Lemma has_In G i : has G i = true <-> In i G.
Proof.
  unfold has. rewrite existsb_exists. split; [now intros (j & ? & ->%Nat.eqb_eq)|].
  exists i. now rewrite Nat.eqb_refl.
Qed.

Lemma has_spec G i : BoolSpec (In i G) (~ In i G) (has G i).
Proof. destruct (has G i) eqn:E; constructor; rewrite <- has_In; congruence. Qed.

Lemma increasing_cons i G : increasing (i :: G) <-> increasing G /\ forall j, In j G -> (i < j)%nat.
Proof. rewrite <- Forall_forall. split; [apply StronglySorted_inv|intros []; now constructor]. Qed.

Lemma increasing_NoDup G : increasing G -> NoDup G.
Proof.
  induction G as [|i G IH]; [constructor|]. intros [? L]%increasing_cons.
  constructor; auto. intros ?%L; lia.
Qed.

Lemma alone_or_accompanied G i : increasing G -> In i G -> G = [i] \/ exists j, In j G /\ j <> i.
Proof.
  intros N%increasing_NoDup iG.
  destruct G as [|a [|b G]]; [easy|destruct iG as [->|[]]; auto|right]. apply NoDup_cons_iff in N as [N _].
  destruct (Nat.eq_dec a i) as [->|]; [exists b|exists a]; simpl in *; intuition auto.
Qed.

Lemma increasing_filter f G : increasing G -> increasing (filter f G).
Proof.
  induction G as [|i G IH]; simpl; auto. intros [? L]%increasing_cons. destruct (f i); auto.
  apply increasing_cons. split; auto. intros j []%filter_In; auto.
Qed.

Lemma increasing_ext G H : increasing G -> increasing H -> (forall i, In i G <-> In i H) -> G = H.
Proof.
  revert H. induction G as [|i G IH]; intros [|j H] SG SH E; auto.
  - destruct (proj2 (E j)); now left.
  - destruct (proj1 (E i)); now left.
  - apply increasing_cons in SG as [SG LG], SH as [SH LH].
    assert (i = j) as <-.
    { destruct (proj1 (E i)) as [|?%LH], (proj2 (E j)) as [|?%LG]; simpl; auto; lia. }
    f_equal. apply IH; auto. intros k. specialize (E k); specialize (LG k); specialize (LH k).
    simpl in E. intuition lia.
Qed.

Lemma insert_permutation i G : Permutation (insert i G) (i :: G).
Proof. induction G as [|j G IH]; simpl; auto. destruct (i <=? j)%nat; auto. rewrite IH. constructor. Qed.

Lemma union_permutation G H : Permutation (union G H) (G ++ H).
Proof. induction G; simpl; auto. rewrite insert_permutation. auto. Qed.

Lemma in_insert i G j : In j (insert i G) <-> i = j \/ In j G.
Proof. now rewrite insert_permutation. Qed.

Lemma in_union G H i : In i (union G H) <-> In i G \/ In i H.
Proof. now rewrite union_permutation, in_app_iff. Qed.

Lemma in_without G H i : In i (without G H) <-> In i G /\ ~ In i H.
Proof. unfold without. rewrite filter_In. destruct (has_spec H i); simpl; intuition congruence. Qed.

Lemma increasing_without G H : increasing G -> increasing (without G H).
Proof. apply increasing_filter. Qed.

Lemma without_permutation G H : NoDup G -> NoDup H -> incl H G -> Permutation G (H ++ without G H).
Proof.
  intros NG NH I. rewrite (filter_splits (has H) G) at 1. apply Permutation_app_tail.
  apply NoDup_Permutation; auto using NoDup_filter. intros i. rewrite filter_In, has_In. intuition auto.
Qed.

Lemma without_insert i H : ~ In i H -> without (insert i H) [i] = H.
Proof.
  assert (K : forall G, ~ In i G -> without G [i] = G).
  { induction G as [|j G IH]; simpl; auto. intros N. destruct (Nat.eqb_spec j i); [tauto|].
    simpl. f_equal. tauto. }
  induction H as [|j H IH]; intros N; [simpl; now rewrite Nat.eqb_refl|].
  cbn [insert]. destruct (i <=? j)%nat.
  - rewrite <- (K _ N) at 2. simpl. now rewrite Nat.eqb_refl.
  - simpl in *. destruct (Nat.eqb_spec j i); [tauto|]. simpl. f_equal. tauto.
Qed.

Lemma choose_sound G : forall k H, In H (choose k G) ->
  length H = k /\ incl H G /\ (increasing G -> increasing H).
Proof.
  induction G as [|i G IH]; intros [|k] H; simpl; try easy;
    try (intros [<-|[]]; repeat split; [easy|constructor]).
  rewrite in_app_iff, in_map_iff. intros [(J & <- & (L & I & S)%IH)|(L & I & S)%IH].
  - split; [simpl; lia|]. split; [intros j [|]; simpl; auto|]. rewrite !increasing_cons. intuition auto.
  - split; auto. split; [now apply incl_tl|]. rewrite increasing_cons. tauto.
Qed.

Lemma choose_complete G : forall H, increasing G -> increasing H -> incl H G -> In H (choose (length H) G).
Proof.
  induction G as [|i G IH]; intros [|j H] SG SH I; simpl; auto; [apply (I j); now left|].
  apply increasing_cons in SG as [SG LG]. pose proof (proj1 (increasing_cons _ _) SH) as [SH' LH].
  apply in_or_app. destruct (I j (or_introl eq_refl)) as [<-|Hj].
  - left. apply in_map, IH; auto. intros k Hk. destruct (I k (or_intror Hk)); auto. apply LH in Hk; lia.
  - right. apply (IH (j :: H)); auto. intros k [<-|Hk]; auto.
    destruct (I k (or_intror Hk)); auto. apply LH in Hk. apply LG in Hj. lia.
Qed.

(** So [subgroups] is what its name says. *)
Lemma in_subgroups G H : increasing G -> In H (subgroups G) <-> H <> [] /\ increasing H /\ incl H G.
Proof.
  intros SG. unfold subgroups. rewrite in_flat_map. split.
  - intros (k & K%in_seq & (L & I & S)%choose_sound). repeat split; auto. intros ->; simpl in *; lia.
  - intros (N & S & I). exists (length H). split; [|now apply choose_complete]. apply in_seq.
    pose proof (NoDup_incl_length (increasing_NoDup _ S) I). destruct H; [easy|simpl in *; lia].
Qed.

Lemma solo_in_subgroups G i : increasing G -> In i G -> In [i] (subgroups G).
Proof. intros S I. apply in_subgroups; auto. repeat split; [easy|repeat constructor|now intros j [<-|[]]]. Qed.

Lemma argmin_spec f l : l <> [] -> In (argmin f l) l /\ forall H, In H l -> f (argmin f l) <= f H.
Proof.
  induction l as [|G [|J l] IH]; [easy| |]; intros _.
  - simpl. split; auto. intros H [<-|[]]; lra.
  - destruct IH as [I L]; [easy|]. remember (J :: l) as r.
    replace (argmin f (G :: r)) with (if Qle_bool (f G) (f (argmin f r)) then G else argmin f r) by now subst.
    destruct (Qle_bool_spec (f G) (f (argmin f r))); (split; [simpl; auto|]); intros K [<-|?%L]; lra.
Qed.

(** * Sums *)

Lemma sum_app {A} (f : A -> Q) l m : sum f (l ++ m) == sum f l + sum f m.
Proof. induction l; simpl; lra. Qed.

Lemma sum_permutation {A} (f : A -> Q) l m : Permutation l m -> sum f l == sum f m.
Proof. induction 1; simpl; lra. Qed.

Lemma sum_map {A B} (h : A -> B) f l : sum f (map h l) = sum (fun x => f (h x)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma sum_concat {A} (f : A -> Q) M : sum f (concat M) == sum (sum f) M.
Proof. induction M; simpl; [|rewrite sum_app]; lra. Qed.

Lemma sum_le {A} (f h : A -> Q) l : (forall x, In x l -> f x <= h x) -> sum f l <= sum h l.
Proof. induction l as [|a l IH]; simpl; intros L; [lra|]. apply Qplus_le_compat; auto. Qed.

Lemma sum_ext {A} (f h : A -> Q) l : (forall x, In x l -> f x == h x) -> sum f l == sum h l.
Proof. intros E. apply Qle_antisym; apply sum_le; intros x ?%E; lra. Qed.

Lemma sum_lt {A} (f h : A -> Q) l x :
  (forall x, In x l -> f x <= h x) -> In x l -> f x < h x -> sum f l < sum h l.
Proof.
  intros L (r & P)%take_out X. rewrite !(sum_permutation _ _ _ P). simpl.
  enough (sum f r <= sum h r) by lra. apply sum_le. intros; apply L. rewrite P. now right.
Qed.

Lemma sum_plus {A} (f h : A -> Q) l : sum (fun x => f x + h x) l == sum f l + sum h l.
Proof. induction l; simpl; lra. Qed.

Lemma sum_scale {A} (f : A -> Q) a l : sum (fun x => a * f x) l == a * sum f l.
Proof. induction l; simpl; lra. Qed.

Lemma size_cons i G : size (i :: G) == 1 + size G.
Proof. unfold size, Qeq, Qplus, inject_Z. cbn [Qnum Qden length]. lia. Qed.

Lemma size_at_least_one G : G <> [] -> 1 <= size G.
Proof. destruct G; [easy|]. unfold size, Qle, inject_Z. cbn [Qnum Qden length]. lia. Qed.

Lemma sum_constant a (G : group) : sum (fun _ => a) G == a * size G.
Proof. induction G; simpl; [change (size []) with 0|rewrite size_cons]; lra. Qed.

Lemma divide_by_size a G : G <> [] -> a / size G * size G == a.
Proof. intros ?%size_at_least_one. field. lra. Qed.

(** * Games and matchings *)

Lemma concat_everyone_alone (G : group) : concat (map (fun i => [i]) G) = G.
Proof. induction G; simpl; congruence. Qed.

Lemma same_group (M : list group) G H i : NoDup (concat M) -> In G M -> In H M -> In i G -> In i H -> G = H.
Proof.
  intros N IG IH iG iH. destruct (group_eq_dec G H) as [|Ne]; auto.
  destruct (take_out_two G H M IG IH Ne) as (r & P%concat_permutation). rewrite P in N.
  apply NoDup_app_inv in N as (_ & _ & D). destruct (D i iG). apply in_or_app; auto.
Qed.

Lemma NoDup_concat (M : list group) : NoDup M -> (forall G, In G M -> NoDup G) ->
  (forall G H i, In G M -> In H M -> In i G -> In i H -> G = H) -> NoDup (concat M).
Proof.
  induction 1 as [|G M New _ IH]; intros Each Apart; [constructor|]. simpl.
  assert (Rest : NoDup (concat M)) by (apply IH; eauto with datatypes).
  assert (Out : forall i, In i G -> ~ In i (concat M)).
  { intros i iG (H & HM & iH)%in_concat. rewrite (Apart G H i) in New; auto with datatypes. }
  specialize (Each G (or_introl eq_refl)). clear - Rest Out Each.
  induction Each; simpl; [easy|].
  constructor; [rewrite in_app_iff; intros []; [easy|]; eapply Out|]; eauto with datatypes.
Qed.

Lemma home_spec M i : In i (concat M) -> In (home M i) M /\ In i (home M i).
Proof.
  unfold home. induction M as [|G M IH]; simpl; [easy|]. rewrite in_app_iff.
  destruct (has_spec G i); simpl; tauto.
Qed.

Section Games.
  Variable g : game.
  Hypothesis W : well_formed g.

  Lemma feasible_nonempty G : In G (groups g) -> G <> [].
  Proof. apply W. Qed.
  Lemma feasible_increasing G : In G (groups g) -> increasing G.
  Proof. apply W. Qed.
  Lemma feasible_travellers G : In G (groups g) -> incl G (travellers g).
  Proof. apply W. Qed.
  Lemma feasible_subgroup G H : In G (groups g) -> In H (subgroups G) -> In H (groups g).
  Proof. intros F. now apply W. Qed.
  Lemma feasible_solo G i : In G (groups g) -> In i G -> In [i] (groups g).
  Proof. intros F I. apply W. now apply (feasible_travellers G). Qed.
  Lemma empty_costs_nothing : cost g [] == 0.
  Proof. apply W. Qed.

  Lemma feasible_filter f G : In G (groups g) -> filter f G <> [] -> In (filter f G) (groups g).
  Proof.
    intros F N. pose proof (feasible_increasing G F). apply (feasible_subgroup G), in_subgroups; auto.
    auto using increasing_filter, incl_filter.
  Qed.

  Lemma everyone_alone_matching : matching g (everyone_alone g).
  Proof.
    split; [|unfold everyone_alone; now rewrite concat_everyone_alone].
    intros G (i & <- & I)%in_map_iff. now apply W.
  Qed.

  Variable M : list group.
  Hypothesis HM : matching g M.

  Lemma matching_NoDup : NoDup (concat M).
  Proof. rewrite (proj2 HM). apply W. Qed.

  Lemma matching_disjoint G H i : In G M -> In H M -> In i G -> In i H -> G = H.
  Proof. apply same_group, matching_NoDup. Qed.

  Lemma matching_home i : In i (travellers g) -> In (home M i) M /\ In i (home M i).
  Proof. intros I. apply home_spec. now rewrite (proj2 HM). Qed.

  Lemma home_is G i : In G M -> In i G -> home M i = G.
  Proof.
    intros IG I. destruct (home_spec M i); [apply in_concat; eauto|]. now apply (matching_disjoint _ _ i).
  Qed.

  (** Groups [Old] of a matching can give way to groups [New] of the same travellers. *)
  Lemma matching_exchange Old New rest : Permutation M (Old ++ rest) -> incl New (groups g) ->
    Permutation (concat New) (concat Old) -> matching g (New ++ rest).
  Proof.
    intros P F E. destruct HM as [FM C]. split.
    - apply incl_app; auto. intros G I. apply FM. rewrite P. apply in_or_app; auto.
    - now rewrite <- C, (concat_permutation _ _ P), !concat_app, E.
  Qed.
End Games.

(** No exchange makes an optimum cheaper. Empty groups among the new ones do no harm. *)
Lemma optimum_exchange g M Old New rest : well_formed g -> optimum g M -> Permutation M (Old ++ rest) ->
  (forall G, In G New -> G <> [] -> In G (groups g)) -> Permutation (concat New) (concat Old) ->
  total g Old <= total g New.
Proof.
  intros W [HM Least] P F E.
  assert (exists N, incl N (groups g) /\ concat N = concat New /\ total g N == total g New) as (N & FN & C & T).
  { clear E. pose proof (empty_costs_nothing g W). unfold total. induction New as [|G New IH]; [now exists []|].
    destruct IH as (N & FN & C & T); [auto with datatypes|]. destruct G as [|i G].
    - exists N. simpl. repeat split; auto; lra.
    - exists ((i :: G) :: N). simpl. rewrite C. repeat split; [|lra]. apply incl_cons; auto. now apply F; [left|]. }
  rewrite <- C in E. specialize (Least _ (matching_exchange g M HM _ _ _ P FN E)). unfold total in *.
  rewrite (sum_permutation _ _ _ P), !sum_app in Least. lra.
Qed.
