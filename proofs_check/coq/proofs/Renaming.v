(** The protocols do not look at travellers' numbers, but for their order. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Subgroup Constructions FurtherDefinitions Moves HardnessDefinitions.

Lemma subgroups_renamed f G : subgroups (map f G) = map (map f) (subgroups G).
Proof.
  assert (Choose : forall k, choose k (map f G) = map (map f) (choose k G)).
  { induction G as [|i G IH]; intros [|k]; try easy. simpl. now rewrite !IH, map_app, !map_map. }
  unfold subgroups. rewrite length_mapped. induction (seq _ _) as [|k l IH]; simpl; [easy|].
  now rewrite map_app, Choose, IH.
Qed.

Lemma size_renamed f G : size (map f G) = size G.
Proof. unfold size. now rewrite length_mapped. Qed.

Lemma sum_same {A} (f h : A -> Q) l : (forall x, In x l -> f x = h x) -> sum f l = sum h l.
Proof. induction l; simpl; intros E; f_equal; auto. Qed.

Definition keeps_order (f : nat -> nat) : Prop := forall i j, (i < j -> f i < f j)%nat.

Section Renaming.
  Variable f : nat -> nat.
  Hypothesis Rising : keeps_order f.

  Lemma renamed_apart i j : f i = f j -> i = j.
  Proof. pose proof (Rising i j). pose proof (Rising j i). lia. Qed.

  Lemma eqb_renamed i j : (f i =? f j)%nat = (i =? j)%nat.
  Proof. apply eq_true_iff_eq. rewrite !Nat.eqb_eq. split; [apply renamed_apart|congruence]. Qed.

  Lemma has_renamed G i : has (map f G) (f i) = has G i.
  Proof. induction G as [|j G IH]; simpl; [easy|]. now rewrite eqb_renamed, IH. Qed.

  Lemma without_renamed G H : without (map f G) (map f H) = map f (without G H).
  Proof. induction G as [|j G IH]; simpl; [easy|]. rewrite has_renamed, IH. now destruct (has H j). Qed.

  Lemma increasing_renamed G : increasing G -> increasing (map f G).
  Proof.
    induction G as [|i G IH]; [constructor|]. intros []%increasing_cons. apply increasing_cons. split; [auto|].
    intros ? (j & <- & J)%in_map_iff. auto.
  Qed.

  Lemma groups_renamed_apart G : forall H, map f G = map f H -> G = H.
  Proof. induction G; intros [|j H] [=]; f_equal; auto using renamed_apart. Qed.

  Variables (c c' : group -> Q) (G : group).
  Hypotheses (SG : increasing G) (Same : forall H, In H ([] :: subgroups G) -> c (map f H) = c' H).

  Lemma cost_renamed H : increasing H -> incl H G -> c (map f H) = c' H.
  Proof. intros. apply Same. destruct H; [now left|right]. now apply in_subgroups. Qed.

  Lemma solo_renamed i : In i G -> c [f i] = c' [i].
  Proof. intros I. apply (Same [i]). right. now apply solo_in_subgroups. Qed.

  Lemma average_renamed H : In H ([] :: subgroups G) -> average c (map f H) = average c' H.
  Proof. intros I. unfold average. now rewrite Same, size_renamed. Qed.

  Lemma cheapest_renamed l : incl l (subgroups G) -> argmin (average c) (map (map f) l) = map f (argmin (average c') l).
  Proof.
    induction l as [|H [|J l] IH]; try easy. intros [I Rest]%incl_cons_inv. specialize (IH Rest).
    destruct (argmin_spec (average c') (J :: l)) as [Least _]; [easy|]. cbn [map argmin] in *.
    rewrite IH, !average_renamed by (right; auto). now destruct (Qle_bool (average c' H) _).
  Qed.

  Lemma peel_renamed n : forall H, increasing H -> incl H G ->
    peel (first_cheapest c) n (map f H) = map (map f) (peel (first_cheapest c') n H).
  Proof.
    induction n as [|n IH]; intros [|i H] SH I; try easy.
    assert (E : first_cheapest c (map f (i :: H)) = map f (first_cheapest c' (i :: H))).
    { unfold first_cheapest. rewrite subgroups_renamed. apply cheapest_renamed.
      intros J (? & ? & ?)%in_subgroups; [|easy]. apply in_subgroups; eauto using incl_tran. }
    cbn [map peel] in *. rewrite E, <- IH, <- without_renamed; [easy|now apply increasing_without|].
    intros j []%in_without. auto.
  Qed.

  Lemma first_index_renamed test test' l : (forall J, In J l -> test (map f J) = test' J) ->
    first_index test (map (map f) l) = first_index test' l.
  Proof. induction l as [|J l IH]; simpl; intros E; [easy|]. rewrite E, IH; auto. Qed.

  Lemma subgroup_renamed i : subgroup c (first_cheapest c) (map f G) (f i) = subgroup c' (first_cheapest c') G i.
  Proof.
    assert (E : associated (first_cheapest c) (map f G) = map (map f) (associated (first_cheapest c') G)).
    { unfold associated. rewrite length_mapped. now apply peel_renamed. }
    destruct (associated_partition c' _ (first_cheapest_picks c') G SG) as (_ & Sub & _).
    unfold subgroup, excess. rewrite E. set (parts := associated _ G) in *.
    assert (Size : forall k, size (nth k (map (map f) parts) []) = size (nth k parts [])).
    { intros k. now rewrite (map_nth (map f) parts []), size_renamed. }
    assert (Mean : forall k, average c (nth k (map (map f) parts) []) = average c' (nth k parts [])).
    { intros k. rewrite (map_nth (map f) parts []). apply average_renamed.
      destruct (nth_in_or_default k parts []); [right|left]; auto. }
    assert (Whole : average c (map f G) = average c' G) by (unfold average; now rewrite cost_renamed, size_renamed).
    rewrite Whole, cost_renamed, size_renamed, length_mapped, sum_map, (sum_same _ c' parts)
      by (easy || auto with datatypes).
    rewrite (first_index_renamed _ (fun J => has J i)) by auto using has_renamed.
    rewrite (first_index_renamed _ (fun J => Qle_bool (average c' G) (average c' J)))
      by (intros; rewrite average_renamed; auto with datatypes).
    rewrite !Mean, !Size. erewrite filter_ext.
    2:{ intros n. erewrite sum_same; [reflexivity|]. intros k _. cbv beta. rewrite Mean, Size. reflexivity. }
    erewrite (sum_same _ _ (seq 0 (length parts))); [reflexivity|]. intros k _. cbv beta. now rewrite Mean, Size.
  Qed.
End Renaming.

Lemma protocols_ignore_numbers D : forall protocol,
  In protocol [externality; fun c => overcharging c D; fun c => subgroup c (first_cheapest c); leader; shapley] ->
  ignores_numbers protocol.
Proof.
  intros protocol Listed c c' f G Rising SG Same i I. pose proof (cost_renamed f c c' G SG Same) as Cost.
  pose proof (solo_renamed f c c' G SG Same) as Solo.
  assert (Externality : externality c (map f G) (f i) = externality c' G i).
  { unfold externality. change [f i] with (map f [i]).
    rewrite without_renamed, !Cost; auto using incl_refl, increasing_without.
    apply incl_filter. }
  destruct Listed as [<-|[<-|[<-|[<-|[<-|[]]]]]].
  - now rewrite Externality.
  - unfold overcharging. now rewrite Externality.
  - now rewrite (subgroup_renamed f Rising c c').
  - unfold leader, loss, solo_costs. rewrite Cost, size_renamed, sum_map, Solo, (sum_same _ _ G Solo) by easy.
    destruct G; [easy|]. cbn [map hd]. now rewrite eqb_renamed.
  - unfold shapley. rewrite subgroups_renamed, sum_map. apply sum_ext. intros H Sub.
    now rewrite has_renamed, !length_mapped, Same by auto with datatypes.
Qed.
