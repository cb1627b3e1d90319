(** The pure Nash equilibria of the game of strategies are the TNE. *)
From Ctg Require Import Basics.

Lemma nash_is_TNE g p chosen : well_formed g ->
  (forall i, In i (travellers g) -> In (chosen i) (groups g) /\ In i (chosen i)) ->
  nash g p chosen <-> exists M, matching g M /\ TNE p M /\ forall i, In i (travellers g) -> chosen i = home M i.
Proof.
  intros W Valid. split.
  - intros Nash. pose (M := nodup group_eq_dec (map chosen (travellers g))).
    assert (Solo : forall i, In i (travellers g) ->
      (forall j, In j (chosen i) -> chosen j = chosen i) /\ p (chosen i) i <= p [i] i).
    { intros i I. apply Nash; auto; [now apply W|now left|now intros j [<-|[]]]. }
    assert (Member : forall G, In G M -> In G (groups g) /\ forall i, In i G -> In i (travellers g) /\ chosen i = G).
    { intros G (j & <- & J)%nodup_In%in_map_iff. destruct (Valid j J) as [F _]. split; auto.
      intros i I. split; [now apply (feasible_travellers g W _ F)|now apply Solo]. }
    assert (Own : forall i, In i (travellers g) -> In (chosen i) M) by (intros; now apply nodup_In, in_map).
    assert (HM : matching g M).
    { split; [now intros G []%Member|]. apply NoDup_Permutation; [|apply W|].
      - apply NoDup_concat; [apply NoDup_nodup| |].
        + intros G []%Member. now apply increasing_NoDup, (feasible_increasing g).
        + intros G H i [_ EG]%Member [_ EH]%Member []%EG []%EH. congruence.
      - intros i. rewrite in_concat. split; [now intros (G & [_ E]%Member & []%E)|].
        intros I. exists (chosen i). split; [auto|now apply Valid]. }
    exists M. split; [auto|split].
    + intros G [_ E]%Member i [I <-]%E. now apply Solo.
    + intros i I. symmetry. apply (home_is g); auto. now apply Valid.
  - intros (M & HM & T & Home) i I G F iG Others. destruct (matching_home g M HM i I) as [A B].
    rewrite (Home i I). split.
    + intros j J. rewrite Home; [now apply (home_is g)|]. apply (feasible_travellers g W (home M i)); auto. now apply HM.
    + destruct (alone_or_accompanied G i (feasible_increasing g W G F) iG) as [->|(j & J & Ne)]; auto.
      pose proof (feasible_travellers g W G F j J) as Tj. rewrite (home_is g W M HM G i); [lra| |auto].
      rewrite <- (Others j J Ne), Home; auto. now apply (matching_home g).
Qed.
