(** The premises of the theorems beyond Statements.v can be met, and [converges] can fail. *)
From Ctg Require Import Basics Deciding Constructions FurtherDefinitions HardnessDefinitions SearchDefinitions.
From Ctg Require Import FurtherStatements HardnessStatements.

Definition path : game := game_of 4
  [([0]%nat, 4); ([1]%nat, 5); ([2]%nat, 6); ([3]%nat, 7); ([0; 1]%nat, 7); ([1; 2]%nat, 8); ([2; 3]%nat, 11)].
Definition outer_pairs : list group := [[0; 1]; [2; 3]]%nat.
Notation p := (residual (cost path)).

Example path_premises : well_formed path /\ capacity_at_most 2 path /\ positive_solo_costs path /\
  budget_balanced path p /\
  common_ranking path p (cost_ratio (cost path)) /\ no_ties_with_alone path p /\ bipartite path p Nat.even /\
  matching path outer_pairs /\ incl outer_pairs (acceptable_pairs path p) /\ cheapest_listed path outer_pairs /\
  TSE path p (greedy_pairs path p (sorted_by (cost_ratio (cost path)))).
Proof. compute_it. Qed.

Example of_the_searches : search_finds path p [0; 3]%nat [[1; 2]%nat] /\
  forall i, In i (travellers path) -> (length (neighbours path p i) <= 2)%nat.
Proof. compute_it. Qed.

Example of_convergence : converges path p (paper tse) /\ move path p (paper tse) outer_pairs [[0]; [1; 2]; [3]]%nat.
Proof.
  split; [apply (common_ranking_converges path p (cost_ratio (cost path))); compute_it|].
  unfold move. cbn [blocks_any blocks]. compute_it.
Qed.

(** Three travellers who each prefer the next. *)
Example a_cycle : let g := game_of 3 (map (fun G => (G, 0)) (choose 1 (seq 0 3) ++ choose 2 (seq 0 3))) in
  let p := shares_of [([0; 1]%nat, [-2; -1]); ([1; 2]%nat, [-2; -1]);
    ([0; 2]%nat, [-1; -2])] in ~ converges g p (paper tse).
Proof.
  intros g p Converges. pose (M := [[0; 1]; [2]]%nat).
  apply (converging_has_no_cycle g p _ 2 M M Converges); [compute_it| |easy].
  exists [[1; 2]; [0]]%nat. split; [|exists [[0; 2]; [1]]%nat; split; [|exists M; split; [|easy]]];
    unfold move; cbn [blocks_any blocks]; compute_it.
Qed.

Example of_the_frame : let g := frame_game leader_gadget {| elements := 3; triples := [[0; 1; 2]%nat] |} in
  exists M, matching g M /\ RSIE g (leader (cost g)) M.
Proof. apply leader_RSIE_is_hard; [compute_it|]. exists [[0; 1; 2]%nat]. compute_it. Qed.

Example of_the_pentagons : let f := {| variables := 1; clauses := [[Lit 0 true]] |} in
  exists M, matching (pentagon_game f) M /\ RHE (pentagon_shares f) M /\ RUE (pentagon_game f) (pentagon_shares f) M.
Proof.
  apply satisfiable_iff_RHE_RUE; [intros l [<-|[]]; simpl; lia|]. exists (fun _ => true). intros c [<-|[]].
  exists (Lit 0 true). simpl. auto.
Qed.
