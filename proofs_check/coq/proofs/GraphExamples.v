(** Both sides of the theorem on graphs occur: one pair has no spare traveller, and a triangle has spare neighbours. *)
From Coq Require Import Arith.
From Ctg Require Import Basics Deciding SearchDefinitions GraphDefinitions SpareTravellers.
Local Open Scope nat_scope.

(** Every pair is feasible, and at no cost every pair is acceptable. *)
Definition all_pairs (n : nat) : game := game_of n (map (fun G => (G, 0%Q)) (choose 1 (seq 0 n) ++ choose 2 (seq 0 n))).
Definition no_cost : shares := fun _ _ => 0%Q.
Definition only_pair (a b i : nat) : nat := if i =? a then b else if i =? b then a else i.

Example both_are_games : well_formed (all_pairs 2) /\ capacity_at_most 2 (all_pairs 2) /\
  well_formed (all_pairs 3) /\ capacity_at_most 2 (all_pairs 3).
Proof. compute_it. Qed.

Example one_pair_has_no_spare_neighbours i j :
  spare (all_pairs 2) no_cost i -> spare (all_pairs 2) no_cost j -> adjacent (all_pairs 2) no_cost i j <> true.
Proof.
  intros (m & [_ Most] & Out) _ (_ & _ & Listed & _)%Searches.near_facts; [|apply both_are_games].
  assert (Valid : graph_matching (all_pairs 2) no_cost (only_pair 0 1)) by (intros [|[|k]]; auto).
  apply Most in Valid. unfold paired in Valid. simpl in Valid.
  destruct Listed as [<-|[<-|[]]]; rewrite Out in Valid; simpl in Valid; destruct (negb _); simpl in Valid; lia.
Qed.

Lemma triangle_leaves_one_out m : graph_matching (all_pairs 3) no_cost m -> length (paired (all_pairs 3) m) <= 2.
Proof.
  intros Valid. assert (Inside : forall i, i < 3 -> m i < 3 /\ m (m i) = i).
  { intros i Small. destruct (Valid i) as [Back [Alone|Near]]; [lia|].
    apply Searches.near_facts in Near as (_ & _ & _ & Listed); [simpl in Listed; lia|apply both_are_games]. }
  destruct (Inside 0), (Inside 1), (Inside 2); auto. unfold paired. simpl.
  destruct (m 0) as [|[|[|]]] eqn:?, (m 1) as [|[|[|]]] eqn:?, (m 2) as [|[|[|]]] eqn:?; simpl; lia.
Qed.

Example triangle_has_spare_neighbours :
  spare (all_pairs 3) no_cost 0 /\ spare (all_pairs 3) no_cost 1 /\ adjacent (all_pairs 3) no_cost 0 1 = true.
Proof.
  split; [exists (only_pair 1 2)|split; [exists (only_pair 0 2)|easy]];
    (split; [split; [intros [|[|[|k]]]; auto|exact triangle_leaves_one_out]|easy]).
Qed.

(** The lists that are built for the triangle go round it. *)
Example favourites_on_the_triangle :
  map (favourite (all_pairs 3) 0 1 (only_pair 1 2) (only_pair 0 2)) [0; 1; 2] = [2; 0; 1].
Proof. reflexivity. Qed.
