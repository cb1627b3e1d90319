(** The even circle, and from a game of pairs to roommates with a copy of each traveller. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Constructions Roommates RankedGames Couples.
Local Open Scope nat_scope.

(** * The circle *)

Lemma nth_increasing L : increasing L -> forall i j, i < j < length L -> nth i L 0 < nth j L 0.
Proof.
  induction L as [|a L IH]; simpl; [lia|]. intros [SL Low]%increasing_cons [|i] [|j] ?; try lia.
  - apply Low, nth_In. lia.
  - apply IH; auto. lia.
Qed.

Lemma seat_of_nth L : increasing L -> forall i, i < length L -> length (filter (fun b => b <? nth i L 0) L) = i.
Proof.
  induction L as [|a L IH]; [simpl; lia|]. intros [SL Low]%increasing_cons [|i] I; cbn [nth filter length] in *.
  - rewrite Nat.ltb_irrefl. destruct (filter _ L) as [|b rest] eqn:E; [easy|].
    assert (In b (b :: rest)) as B by now left. rewrite <- E in B. apply filter_In in B as [?%Low ?%Nat.ltb_lt]. lia.
  - rewrite (proj2 (Nat.ltb_lt _ _)) by (apply Low, nth_In; lia). simpl. rewrite IH; auto. lia.
Qed.

Lemma distance_cases n a b : a <= b /\ distance n a b = b - a \/ b < a /\ distance n a b = b + n - a.
Proof. unfold distance. destruct (Nat.leb_spec a b); auto. Qed.

Lemma distance_range n a b : a < n -> b < n -> distance n a b < n /\ (a <> b -> 0 < distance n a b).
Proof. pose proof (distance_cases n a b). lia. Qed.

Section Table.
  Variables (n half : nat) (L : group).
  Hypotheses (SL : increasing L) (Even : length L = 2 * half) (Below : forall a, In a L -> a < n).
  Local Notation at_seat i := (nth i L 0).

  Lemma opposite_seat i : i < 2 * half ->
    exists j, opposite L (at_seat i) = at_seat j /\ j < 2 * half /\ (j = i + half \/ i = j + half).
  Proof.
    intros I. unfold opposite. rewrite seat_of_nth, Even, (Nat.mul_comm 2), Nat.div_mul by (auto; lia).
    destruct (Nat.ltb_spec i half); eexists; (split; [apply nth_indep|]); lia.
  Qed.

  Lemma nearer_seat i j k : i < 2 * half -> j < 2 * half -> k < 2 * half ->
    distance n (at_seat i) (at_seat j) < distance n (at_seat i) (at_seat k) ->
    distance (2 * half) i j < distance (2 * half) i k.
  Proof.
    intros I J K.
    assert (Order : forall u v, u < 2 * half -> v < 2 * half -> u <=? v = (at_seat u <=? at_seat v)).
    { intros u v U V. pose proof (nth_increasing L SL u v). pose proof (nth_increasing L SL v u).
      destruct (Nat.eq_dec u v) as [->|]; [now rewrite !Nat.leb_refl|].
      destruct (Nat.leb_spec u v), (Nat.leb_spec (at_seat u) (at_seat v)); auto; lia. }
    assert (at_seat j < n /\ at_seat k < n /\ at_seat i < n) by (repeat split; apply Below, nth_In; lia).
    pose proof (Order i j I J) as IJ. pose proof (Order i k I K) as IK. pose proof (Order k j K J) as KJ.
    unfold distance. revert IJ IK KJ.
    destruct (Nat.leb_spec i j), (Nat.leb_spec (at_seat i) (at_seat j)); try discriminate; intros _;
      destruct (Nat.leb_spec i k), (Nat.leb_spec (at_seat i) (at_seat k)); try discriminate; intros _;
      destruct (Nat.leb_spec k j), (Nat.leb_spec (at_seat k) (at_seat j)); try discriminate; lia.
  Qed.

  Lemma opposite_spec a : In a L -> In (opposite L a) L /\ opposite L a <> a /\ opposite L (opposite L a) = a.
  Proof using SL Even.
    intros (i & I & <-)%(In_nth _ _ 0). rewrite Even in I. destruct (opposite_seat i I) as (j & -> & J & ?).
    destruct (opposite_seat j J) as (k & -> & ? & ?). split; [apply nth_In; lia|]. split; [|f_equal; lia].
    pose proof (nth_increasing L SL i j). pose proof (nth_increasing L SL j i). lia.
  Qed.

  (** The steps from one to the other and on again go once round, so both cannot be under half. *)
  Lemma opposite_unblocked a b : In a L -> In b L -> a <> b ->
    ~ (distance n a b < distance n a (opposite L a) /\ distance n b a < distance n b (opposite L b)).
  Proof.
    intros (i & I & <-)%(In_nth _ _ 0) (j & J & <-)%(In_nth _ _ 0) Ne. rewrite Even in I, J.
    assert (i <> j) by congruence.
    destruct (opposite_seat i I) as (k & -> & K & ?), (opposite_seat j J) as (l & -> & ? & ?).
    intros [A%nearer_seat B%nearer_seat]; auto. clear Ne.
    assert (distance (2 * half) i k = half) by (pose proof (distance_cases (2 * half) i k); lia).
    assert (distance (2 * half) j l = half) by (pose proof (distance_cases (2 * half) j l); lia).
    pose proof (distance_cases (2 * half) i j). pose proof (distance_cases (2 * half) j i). lia.
  Qed.
End Table.

Lemma all_acceptable r a b : (forall a b, lists r a b = true) -> acceptable r a b = true.
Proof. intros All. unfold acceptable. rewrite !All. apply orb_true_r. Qed.

Lemma even_circle half : let r := circle (2 * half) in
  stable r (opposite (everyone r)) /\ forall a, In a (everyone r) -> opposite (everyone r) a <> a.
Proof.
  intros r. pose proof (increasing_seq (2 * half) 0 : increasing (everyone r)) as SL.
  pose proof (length_range (2 * half) 0 : length (everyone r) = _) as Even.
  pose proof (fun a => proj1 (in_everyone r a)) as Below.
  pose proof (opposite_spec half _ SL Even) as Spec. split; [|now intros a ?%Spec].
  intros a A. destruct (Spec a A) as (O & Ne & Back). repeat split; auto using all_acceptable.
  intros b B _. cbn [rating r circle]. rewrite !whole_lt, (Nat.eqb_sym b a).
  destruct (Nat.eqb_spec a (opposite (everyone r) a)); [congruence|].
  destruct (Nat.eqb_spec b (opposite (everyone r) b)); [destruct (Spec b B) as (_ & ? & _); congruence|].
  destruct (Nat.eqb_spec a b); [|now apply (opposite_unblocked _ half)].
  pose proof (distance_range (2 * half) a _ (Below a A) (Below _ O)). lia.
Qed.

(** * Copies *)

Lemma even_filter (f : nat -> bool) M : (forall G, In G M -> exists k, length (filter f G) = 2 * k) ->
  exists k, length (filter f (concat M)) = 2 * k.
Proof.
  induction M as [|G M IH]; intros Each; [now exists 0|]. destruct IH as (k & ?); [auto with datatypes|].
  destruct (Each G) as (l & ?); [now left|]. exists (l + k). cbn [concat]. rewrite filter_app, length_append. lia.
Qed.

Lemma filter_count (f : nat -> bool) l m : Permutation l m -> length (filter f l) = length (filter f m).
Proof. induction 1; simpl; repeat destruct (f _); simpl; congruence. Qed.

Section Copies.
  Variables (g : game) (p : shares) (n : nat).
  Hypotheses (W : well_formed g) (Small : capacity_at_most 2 g) (Numbered : travellers g = seq 0 n).
  Local Notation r := (with_copies g p).

  Lemma count_is_n : length (travellers g) = n.
  Proof. rewrite Numbered. apply length_range. Qed.

  Lemma is_agent a : In a (everyone r) <-> a < n \/ exists i, i < n /\ a = n + i.
  Proof.
    rewrite in_everyone. cbn [headcount with_copies]. rewrite count_is_n. split; [|intros [|(? & ? & ?)]; lia].
    destruct (lt_dec a n); [auto|right]. exists (a - n). lia.
  Qed.

  Lemma would_pair_spec a b : would_pair g p a b = true <->
    In (couple a b) (groups g) /\ (p (couple a b) a <= p [a] a /\ p (couple a b) b <= p [b] b)%Q.
  Proof. unfold would_pair. destruct in_dec; [rewrite andb_true_iff, !Qle_bool_iff|]; intuition congruence. Qed.

  (** Who stands for the group of [a] and [b] in the list of [a]. *)
  Definition stand_in (a b : nat) : nat := if b =? a then n + a else b.

  Lemma rating_wanted a b : would_pair g p a b = true -> rating r a (stand_in a b) = p (couple a b) a.
  Proof.
    intros Would. destruct (couple_travels g n W Numbered a b) as [A B]; [now apply would_pair_spec|].
    cbn [rating with_copies]. unfold traveller_rating, stand_in. rewrite count_is_n, (proj2 (Nat.ltb_lt a n) A).
    destruct (Nat.eqb_spec b a) as [->|].
    - destruct (Nat.eqb_spec (n + a) a); [lia|]. now rewrite Nat.eqb_refl, couple_self.
    - destruct (Nat.eqb_spec b a), (Nat.eqb_spec b (n + a)); try lia. now rewrite (proj2 (Nat.ltb_lt b n) B), Would.
  Qed.

  Lemma would_ride_alone a : a < n -> would_pair g p a a = true.
  Proof.
    intros A. apply would_pair_spec. rewrite couple_self. split; [now apply W, (is_traveller g n)|lra].
  Qed.

  Lemma rating_own_copy a : a < n -> rating r a (n + a) = p [a] a.
  Proof.
    intros Would%would_ride_alone%rating_wanted. unfold stand_in in Would. now rewrite Nat.eqb_refl, couple_self in Would.
  Qed.

  Lemma rating_partner a b : b <> a -> would_pair g p a b = true -> rating r a b = p (couple a b) a.
  Proof. intros Ne <-%rating_wanted. unfold stand_in. now destruct (Nat.eqb_spec b a). Qed.

  Lemma no_worse_than_copy a b : a < n -> (rating r a b <= p [a] a)%Q ->
    b = n + a \/ b < n /\ b <> a /\ would_pair g p a b = true.
  Proof.
    intros A. cbn [rating with_copies]. unfold traveller_rating. rewrite count_is_n, (proj2 (Nat.ltb_lt a n) A).
    assert (Later : forall k, ~ (p [a] a + whole (S k) <= p [a] a)%Q).
    { intros k. pose proof (proj2 (whole_lt 0 (S k)) (Nat.lt_0_succ k)) as L. change (whole 0) with 0%Q in L. lra. }
    destruct (Nat.eqb_spec b a); [now intros ?%Later|]. destruct (Nat.eqb_spec b (n + a)); [auto|].
    destruct (Nat.ltb_spec b n), (would_pair g p a b); cbn [andb]; auto; now intros ?%Later.
  Qed.

  Lemma copy_prefers a b c : (rating r (n + a) b < rating r (n + a) c)%Q <-> copy_rating g a b < copy_rating g a c.
  Proof.
    cbn [rating with_copies]. rewrite count_is_n, (proj2 (Nat.ltb_ge _ _)), whole_lt by lia.
    now replace (n + a - n) with a by lia.
  Qed.

  Lemma copy_rating_cases a b : let it := copy_rating g a b in
    b = n + a /\ it = 2 * n \/ b <> n + a /\
    (b = a /\ it = 0 \/ b <> a /\ (b < n /\ it = n + b \/ n <= b /\ it = distance n a (b - n))).
  Proof.
    unfold copy_rating. rewrite count_is_n.
    destruct (Nat.eqb_spec b (n + a)), (Nat.eqb_spec b a), (Nat.ltb_spec b n); cbv zeta; tauto.
  Qed.

  Lemma copy_rating_own a : a < n -> copy_rating g a a = 0.
  Proof. pose proof (copy_rating_cases a a) as Cases. cbv zeta in Cases. lia. Qed.

  Lemma copy_rating_copy a b : a < n -> a <> b -> copy_rating g a (n + b) = distance n a b.
  Proof.
    pose proof (copy_rating_cases a (n + b)) as Cases. cbv zeta in Cases. replace (n + b - n) with b in Cases; lia.
  Qed.

  Section Back.
    Variable f : nat -> nat.
    Hypothesis Stable : stable r f.

    (** Otherwise she and her copy would block. *)
    Lemma partner_is_wanted a : a < n -> f a = n + a \/ f a < n /\ f a <> a /\ would_pair g p a (f a) = true.
    Proof.
      intros A. destruct (Nat.eq_dec (f a) (n + a)) as [|Ne]; [auto|]. apply no_worse_than_copy; [easy|].
      assert (Copy : In (n + a) (everyone r)) by (apply is_agent; eauto).
      destruct (Stable a) as (_ & _ & _ & Calm); [apply is_agent; auto|].
      apply Qnot_lt_le. intros Worse. apply (Calm (n + a) Copy); [now apply all_acceptable|].
      rewrite rating_own_copy by easy. split; [easy|]. apply copy_prefers. rewrite copy_rating_own by easy.
      destruct (Stable _ Copy) as (Agent%is_agent & Back & _).
      assert (f (n + a) <> a) by congruence. pose proof (copy_rating_cases a (f (n + a))) as Cases. cbv zeta in Cases.
      destruct Agent as [|(b & B & E)]; [lia|]. pose proof (distance_range n a (f (n + a) - n)). lia.
    Qed.

    Lemma stable_gives_TSE : matching g (without_copies g f) /\ TSE g p (without_copies g f).
    Proof.
      unfold without_copies. rewrite count_is_n. set (h := fun a => if f a <? n then f a else a).
      assert (Own : forall a, a < n -> would_pair g p a (h a) = true /\ h (h a) = a /\ stand_in a (h a) = f a).
      { intros a A. unfold h, stand_in. destruct (partner_is_wanted a A) as [E|(B & Ne & Would)].
        - rewrite !(proj2 (Nat.ltb_ge (f a) n)), Nat.eqb_refl by lia. auto using would_ride_alone.
        - destruct (Stable a) as (_ & Back & _); [apply is_agent; auto|].
          rewrite (proj2 (Nat.ltb_lt _ _) B), Back, (proj2 (Nat.ltb_lt _ _) A). now destruct (Nat.eqb_spec (f a) a). }
      destruct (couples_matching g n W Numbered h) as [HM Mate].
      { intros a (Would%would_pair_spec & ? & _)%Own. easy. }
      split; [easy|]. apply (TSE_by_mates g n W Small Numbered p _ HM). intros a b F.
      destruct (couple_travels g n W Numbered a b F) as [A B]. rewrite !Mate by easy. intros [GainA GainB].
      destruct (Own a A) as (WA & _ & EA), (Own b B) as (WB & _ & EB).
      destruct (proj1 (would_pair_spec _ _) WA) as (_ & ? & _), (proj1 (would_pair_spec _ _) WB) as (_ & ? & _).
      destruct (Nat.eq_dec a b) as [<-|Ne]; [rewrite couple_self in GainA; lra|].
      destruct (Stable a) as (_ & _ & _ & Calm); [apply is_agent; auto|].
      apply (Calm b); [apply is_agent; auto|now apply all_acceptable|].
      rewrite <- EA, <- EB, !rating_wanted, !rating_partner; auto; apply would_pair_spec;
        rewrite (couple_sym b a) in *; repeat split; auto; lra.
    Qed.
  End Back.

  Section Forth.
    Variable M : list group.
    Hypotheses (HM : matching g M) (Strong : TSE g p M).
    Local Notation f := (partner_with_copies g M).
    Let paired := filter (fun i => negb (mate M i =? i)) (seq 0 n).
    Let Mate a := mate_spec g n W Small Numbered M a HM.
    Let Calm := proj1 (TSE_by_mates g n W Small Numbered p M HM) Strong.

    Lemma in_paired a : In a paired <-> a < n /\ mate M a <> a.
    Proof. unfold paired. rewrite filter_In, in_seq, negb_true_iff, Nat.eqb_neq. lia. Qed.

    Lemma paired_even : exists half, length paired = 2 * half.
    Proof.
      unfold paired. rewrite <- Numbered, <- (filter_count _ _ _ (proj2 HM)). apply even_filter. intros G GM.
      pose proof (proj1 HM G GM) as F. destruct (has_member G (feasible_nonempty g W G F)) as (a & I).
      destruct (Mate a) as (E & _ & _ & Back); [now apply (is_traveller g n), (feasible_travellers g W G)|].
      rewrite (home_is g W M HM G a GM I) in E. rewrite E.
      destruct (couple_cases a (mate M a)) as [[? ->]|[[? ->]|[? ->]]]; [exists 0|exists 1..]; cbn [filter];
        rewrite ?Back; destruct (Nat.eqb_spec (mate M a) a), (Nat.eqb_spec a (mate M a)); simpl; lia.
    Qed.

    Lemma mates_would_pair a : a < n -> would_pair g p a (mate M a) = true.
    Proof.
      assert (Rational : forall b, b < n -> (p (couple b (mate M b)) b <= p [b] b)%Q).
      { intros b [F _]%would_ride_alone%would_pair_spec. specialize (Calm b b F). rewrite couple_self in Calm. lra. }
      intros A. destruct (Mate a A) as (_ & F & B%Rational & Back). rewrite Back, couple_sym in B.
      apply would_pair_spec. auto.
    Qed.

    Lemma partner_of_traveller a : a < n -> f a = stand_in a (mate M a).
    Proof. intros A%Nat.ltb_lt. unfold partner_with_copies. now rewrite count_is_n, A. Qed.

    Lemma partner_of_copy a : f (n + a) = if mate M a =? a then a else n + opposite paired a.
    Proof.
      unfold partner_with_copies. rewrite count_is_n, (proj2 (Nat.ltb_ge _ _)) by lia.
      now replace (n + a - n) with a by lia.
    Qed.

    Lemma traveller_blocks_nothing a b : a < n -> ~ (rating r a b < rating r a (f a) /\ rating r b a < rating r b (f b))%Q.
    Proof.
      intros A. pose proof (mates_would_pair a A) as WA. rewrite partner_of_traveller, rating_wanted by easy.
      apply would_pair_spec in WA as (_ & ? & _). intros [GainA GainB].
      destruct (no_worse_than_copy a b A) as [->|(B & Ne & Would)]; [lra|rewrite rating_own_copy in GainA by easy; lra|].
      destruct (proj1 (would_pair_spec _ _) Would) as (F & ? & ?).
      rewrite partner_of_traveller, rating_wanted in GainB by auto using mates_would_pair.
      rewrite rating_partner in GainA, GainB; [now apply (Calm a b)|auto..].
      apply would_pair_spec. now rewrite couple_sym.
    Qed.

    Lemma TSE_gives_stable : stable r f /\ forall a, In a (everyone r) -> f a <> a.
    Proof.
      destruct paired_even as (half & Even).
      assert (SL : increasing paired) by apply increasing_filter, increasing_seq.
      assert (Below : forall a, In a paired -> a < n) by now intros a ?%in_paired.
      pose proof (opposite_spec half paired SL Even) as Opposite.
      assert (Partner : forall a, In a (everyone r) -> In (f a) (everyone r) /\ f (f a) = a /\ f a <> a).
      { intros x [A|(a & A & ->)]%is_agent; rewrite is_agent.
        - rewrite partner_of_traveller by easy. unfold stand_in. destruct (Mate x A) as (_ & _ & B & Back).
          destruct (Nat.eqb_spec (mate M x) x) as [E|Ne].
          + rewrite partner_of_copy, E, Nat.eqb_refl. split; [eauto|lia].
          + rewrite partner_of_traveller, Back by easy. unfold stand_in. destruct (Nat.eqb_spec x (mate M x)); auto; lia.
        - rewrite partner_of_copy. destruct (Nat.eqb_spec (mate M a) a) as [E|Ne].
          + rewrite partner_of_traveller, E by easy. unfold stand_in. rewrite Nat.eqb_refl. split; [auto|lia].
          + destruct (Opposite a) as ([B Shared%Nat.eqb_neq]%in_paired & ? & Back); [now apply in_paired|].
            rewrite partner_of_copy, Shared, Back. split; [eauto|lia]. }
      split; [|now intros a ?%Partner]. intros x X. repeat split; try now apply Partner. { now apply all_acceptable. }
      intros y [Y|(b & B & ->)]%is_agent _; [pose proof (traveller_blocks_nothing y x Y); tauto|].
      apply is_agent in X as [X|(a & A & ->)]; [now apply traveller_blocks_nothing|].
      rewrite !copy_prefers, !partner_of_copy.
      destruct (Nat.eqb_spec (mate M a) a); [rewrite copy_rating_own by easy; lia|].
      destruct (Nat.eqb_spec (mate M b) b); [rewrite copy_rating_own by easy; lia|].
      assert (PA : In a paired) by now apply in_paired. assert (PB : In b paired) by now apply in_paired.
      destruct (Opposite a PA) as (O%Below & ? & _), (Opposite b PB) as (_ & ? & _).
      rewrite !(copy_rating_copy _ (opposite _ _)) by auto. destruct (Nat.eq_dec a b) as [<-|].
      - pose proof (copy_rating_cases a (n + a)) as Cases. cbv zeta in Cases. pose proof (distance_range n a _ A O). lia.
      - rewrite !copy_rating_copy by auto. now apply (opposite_unblocked n half).
    Qed.
  End Forth.

  Lemma TSE_iff_roommates : (exists M, matching g M /\ TSE g p M) <-> exists partner, stable r partner.
  Proof.
    split; [intros (M & HM & T)|intros (f & Stable)]; eexists; [apply (TSE_gives_stable M HM T)|now apply (stable_gives_TSE f)].
  Qed.
End Copies.
