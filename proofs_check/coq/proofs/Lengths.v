(** The standard library has these too, but under names that Coq 8.20 changes. *)
From Coq Require Import List Lia.

Lemma length_append {A} (l m : list A) : length (l ++ m) = (length l + length m)%nat.
Proof. induction l; simpl; auto. Qed.

Lemma length_mapped {A B} (f : A -> B) l : length (map f l) = length l.
Proof. induction l; simpl; auto. Qed.

Lemma length_reversed {A} (l : list A) : length (rev l) = length l.
Proof. induction l; simpl; rewrite ?length_append; simpl; lia. Qed.

Lemma length_range count : forall start, length (seq start count) = count.
Proof. induction count; simpl; auto. Qed.
