(** The steps of which an exported proof is made. Each exported file holds those that it uses. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding RuleDefinitions ShapeDefinitions.

(** * Lists that are written out *)

(** [P] of every item, as one conjunction. *)
Definition each {A} (items : list A) (P : A -> Prop) : Prop := fold_right (fun x rest => P x /\ rest) True items.

Lemma each_spec {A} (items : list A) (P : A -> Prop) : each items P <-> forall x, In x items -> P x.
Proof.
  induction items as [|y items IH]; simpl; [tauto|]. rewrite IH. split; [|auto].
  intros [First Others] x [<-|Later]; auto.
Qed.

Lemma at_place {A} (items : list A) k x : nth_error items k = Some x -> In x items.
Proof. apply nth_error_In. Qed.

(** Gives a goal of its own to each item of a [forall x, In x items -> ...], and writes sums out. *)
Ltac for_each_item :=
  repeat lazymatch goal with
  | |- forall x, In x ?items -> @?P x =>
      let listed := eval cbv in items in
      apply (proj1 (each_spec listed P)); cbn [each fold_right]
  | |- _ /\ _ => apply conj
  | |- True => exact I
  end;
  cbn [sum fold_right].

Lemma one_side (x y : Q) (f h : nat -> Q) (G : group) :
  (forall i, In i G -> x <= y -> f i <= h i) /\ (forall i, In i G -> y < x -> h i <= f i) ->
  (forall i, In i G -> f i <= h i) \/ (forall i, In i G -> h i <= f i).
Proof. intros [Below Above]. destruct (Qlt_le_dec y x); auto. Qed.

(** * The members of a feasible group *)

Lemma members_differ g G : well_formed g -> In G (groups g) -> ForallOrdPairs (fun i j => i <> j) G.
Proof.
  intros W Feasible%(feasible_increasing g W)%increasing_NoDup.
  induction Feasible as [|i G New _ IH]; constructor; auto. apply Forall_forall. congruence.
Qed.

(** Settles each comparison of two members in the goal, given a fact of [members_differ]. *)
Ltac compare_members Differ :=
  pose proof Differ;
  repeat match goal with
  | H : ForallOrdPairs _ (_ :: _) |- _ => inversion_clear H
  | H : Forall _ (_ :: _) |- _ => inversion_clear H
  end;
  cbn [seat without filter has existsb];
  rewrite ?Nat.eqb_refl;
  repeat match goal with
  | H : ?i <> ?j |- _ => progress rewrite ?(proj2 (Nat.eqb_neq i j) H), ?(proj2 (Nat.eqb_neq j i) (not_eq_sym H))
  end;
  cbn [orb negb].

(** * Optimality *)

Definition add_up (numbers : list Q) : Q :=
  match numbers with [] => 0 | first :: others => fold_left Qplus others first end.

Lemma add_up_total g M : add_up (map (cost g) M) == total g M.
Proof.
  assert (Left : forall N start, fold_left Qplus (map (cost g) N) start == start + total g N).
  { unfold total. induction N as [|G N IH]; intros start; simpl; [|rewrite IH]; lra. }
  destruct M as [|G M]; [reflexivity|]. apply Left.
Qed.

(** [near] and [rival] hold labels, which are places among the [members]. *)
Lemma regroup g (members : list nat) (near rival : list group) :
  let named := map (map (fun k => nth k members O)) in
  cheapest g (named near) -> decide (Permutation (concat rival) (concat near)) = true ->
  each (named rival) (fun G => In G (groups g)) ->
  add_up (map (cost g) (named near)) <= add_up (map (cost g) (named rival)).
Proof.
  intros named Cheapest Same%by_deciding Feasible. rewrite !add_up_total.
  apply Cheapest; [exact (proj1 (each_spec _ _) Feasible)|].
  unfold named. rewrite <- !concat_map. now apply Permutation_map.
Qed.

Definition shape_eq_dec (s t : shape) : {s = t} + {s <> t}.
Proof. decide equality; try apply group_eq_dec. apply (list_eq_dec group_eq_dec). Defined.

(** A shape, with the proof that rules it out. *)
Record treated (g : game) (p : shares) := { treated_shape : shape; treatment : ruled_out g p treated_shape }.

(** Coq lists the shapes itself, and sees that none is missing from those that were treated. *)
Lemma all_shapes g p n K (proofs : list (treated g p)) :
  (let done := map (treated_shape g p) proofs in
   forallb (fun s => if in_dec shape_eq_dec s done then true else false) (shapes n K)) = true ->
  forall s, In s (shapes n K) -> ruled_out g p s.
Proof.
  cbv zeta. rewrite forallb_forall. intros Complete s Listed%Complete.
  destruct in_dec as [(proof & <- & _)%in_map_iff|]; [apply treatment|easy].
Qed.

(** * Cases of a formula *)

Lemma when_below {A} (P : A -> Prop) x y yes no :
  P (if x <? y then yes else no) -> (x < y /\ P yes) \/ (y <= x /\ P no).
Proof. unfold is_below. destruct (Qle_bool_spec y x); auto. Qed.

Lemma when_at_most {A} (P : A -> Prop) x y yes no :
  P (if x <=? y then yes else no) -> (x <= y /\ P yes) \/ (y < x /\ P no).
Proof. destruct (Qle_bool_spec x y); auto. Qed.

Lemma when_equal {A} (P : A -> Prop) x y yes no :
  P (if x =? y then yes else no) -> (x == y /\ P yes) \/ (x < y /\ P no) \/ (y < x /\ P no).
Proof.
  destruct (x =? y) eqn:Test; [apply Qeq_bool_eq in Test; auto|]. apply Qeq_bool_neq in Test.
  destruct (Q_dec x y) as [[Below|Above]|Equal]; tauto.
Qed.

Lemma first_least keys : keys <> [] ->
  let k := place_of_least keys in
  (k < length keys)%nat /\
  each (firstn k keys) (fun y => nth k keys 0 < y) /\ each (skipn (S k) keys) (fun y => nth k keys 0 <= y).
Proof.
  cbv zeta. rewrite !each_spec. induction keys as [|x rest IH]; [easy|]. intros _. cbn [place_of_least].
  destruct (forallb (Qle_bool x) rest) eqn:Test.
  - rewrite forallb_forall in Test. simpl. split; [lia|]. split; [easy|]. intros y Later%Test. now apply Qle_bool_iff.
  - destruct IH as (Short & Before & After); [now intros ->|]. set (k := place_of_least rest) in *.
    split; [simpl; lia|]. split; [|exact After]. intros y [<-|Earlier]; [cbn [nth]|now apply Before].
    (* Otherwise [x] would be at most every later key. *)
    apply Qnot_le_lt. intros AtMost. apply not_true_iff_false in Test. apply Test, forallb_forall.
    assert (Parts : rest = firstn k rest ++ nth k rest 0 :: skipn (S k) rest).
    { clear - Short. revert Short. generalize k. induction rest as [|z rest IH]; intros [|n] Short; simpl in *; try lia; auto.
      f_equal. apply IH. lia. }
    intros y Later. apply Qle_bool_iff. rewrite Parts in Later.
    apply in_app_or in Later as [?%Before|[<-|?%After]]; lra.
Qed.

Lemma least_cases x y : (x <= y /\ least x y == x) \/ (y < x /\ least x y == y).
Proof. now apply (when_at_most (Qeq (least x y))). Qed.

Lemma greatest_cases x y : (x <= y /\ greatest x y == y) \/ (y < x /\ greatest x y == x).
Proof. now apply (when_at_most (Qeq (greatest x y))). Qed.

Lemma least_bounds x y : least x y <= x /\ least x y <= y.
Proof. pose proof (least_cases x y). lra. Qed.

Lemma greatest_bounds x y : x <= greatest x y /\ y <= greatest x y.
Proof. pose proof (greatest_cases x y). lra. Qed.

Lemma floor_bounds x : floor x <= x /\ x < floor x + 1.
Proof. split; [apply Qfloor_le|]. pose proof (Qlt_floor x) as Above. now rewrite inject_Z_plus in Above. Qed.

Lemma floor_cases x : (0 <= x /\ 0 <= floor x) \/ (x < 0 /\ floor x <= -1).
Proof.
  unfold floor. destruct (Qlt_le_dec x 0) as [Negative|NotNegative]; [right|left]; split; auto.
  - assert (Below : inject_Z (Qfloor x) < inject_Z 0) by exact (Qle_lt_trans _ _ _ (Qfloor_le x) Negative).
    rewrite <- Zlt_Qlt in Below. change (-1) with (inject_Z (-1)). rewrite <- Zle_Qle. lia.
  - change 0 with (inject_Z (Qfloor 0)). rewrite <- Zle_Qle. now apply Qfloor_resp_le.
Qed.

Lemma sign_cases x : 0 < x \/ x < 0 \/ x == 0.
Proof. lra. Qed.

(** In Coq, a division by zero gives 0. *)
Lemma quotient_cases x y : (0 < y /\ x / y * y == x) \/ (y < 0 /\ x / y * y == x) \/ (y == 0 /\ x / y == 0).
Proof.
  destruct (Q_dec 0 y) as [[Positive|Negative]|Zero].
  - left. split; [easy|]. field. lra.
  - right; left. split; [easy|]. field. lra.
  - right; right. rewrite <- Zero. split; [reflexivity|apply Qmult_0_r].
Qed.

(** * Products of facts *)

Lemma strict_product {a b x y} : a < b -> x < y -> 0 < (b - a) * (y - x).
Proof. intros First Second. apply Qmult_lt_0_compat; lra. Qed.

Lemma weak_product {a b x y} : a <= b -> x <= y -> 0 <= (b - a) * (y - x).
Proof. intros First Second. apply Qmult_le_0_compat; lra. Qed.

Lemma equal_product {a b} (Equal : a == b) x : a * x == b * x.
Proof. now rewrite Equal. Qed.

(** * Closing a case *)

(** The goal lists facts that add up to a contradiction. *)
Ltac add_them_up := clear; lra.
