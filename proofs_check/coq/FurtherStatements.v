(** What is proved of further notions, existence and dynamics, in the words of the two files that are imported. *)
From Ctg Require Import Definitions FurtherDefinitions.
From Ctg Require MoreNotions Greedy Convergence PairFacts Bipartite Climbing.

(** * Eight notions (paper_notes/more-notions.md) *)

(** Of the 56 implications, exactly the fifteen of the table hold. *)
Theorem all_implications : forall a b, implies_any a b <-> a = b \/ In b (consequences a).
Proof. exact MoreNotions.all_implications. Qed.

Theorem balanced_CIS : forall g p M, well_formed g -> budget_balanced g p -> optimum g M -> meets_any g p M cis.
Proof. exact MoreNotions.balanced_CIS. Qed.

(** * Greedy algorithms, at any capacity (paper_notes/pairs.md) *)

Theorem three_common_rankings : forall g, well_formed g -> let c := cost g in
  common_ranking g (equal c) (average c) /\ common_ranking g (residual_uniform c) (loss_each c) /\
  (positive_solo_costs g -> common_ranking g (residual c) (cost_ratio c)).
Proof. exact Greedy.three_common_rankings. Qed.

(** Here and below, what ties remain follow the order of [groups g], which may be any. *)
Theorem greedy_meets_all_five : forall g p key, well_formed g -> common_ranking g p key ->
  let M := greedy_largest key g in matching g M /\ forall n, meets g p n M.
Proof. exact Greedy.greedy_meets_all. Qed.

Theorem subgroup_greedy_TSE : forall g pick, well_formed g -> (forall G, picks_cheapest (cost g) (pick G)) ->
  let M := greedy_smallest (average (cost g)) g in matching g M /\ TSE g (fun G => subgroup (cost g) (pick G) G) M.
Proof. exact Greedy.subgroup_greedy_TSE. Qed.

(** * Convergence (paper_notes/dynamics.md) *)

(** So where moves converge, every sequence of them that goes on while it can ends in an equilibrium. *)
Theorem move_keeps_matching : forall g p n M N, well_formed g -> matching g M -> move g p n M N -> matching g N.
Proof. exact Convergence.move_keeps_matching. Qed.

Theorem stuck_is_equilibrium : forall g p n M, well_formed g -> matching g M ->
  meets_any g p M n <-> forall N, ~ move g p n M N.
Proof. exact Convergence.stuck_is_equilibrium. Qed.

Theorem converging_has_no_cycle : forall g p n steps M N, converges g p n -> matching g M ->
  moves_lead g p n (S steps) M N -> ~ Permutation N M.
Proof. exact Convergence.converging_has_no_cycle. Qed.

Theorem common_ranking_converges : forall g p key, well_formed g -> common_ranking g p key ->
  forall n, converges g p (paper n).
Proof. exact Climbing.common_ranking_converges. Qed.

(** The same where each move may be of any of the five notions. *)
Theorem mixed_moves_converge : forall g p key, well_formed g -> common_ranking g p key ->
  exists bound, forall (run : nat -> list group) steps, matching g (run O) ->
    (forall k, (k < steps)%nat -> exists n, move g p (paper n) (run k) (run (S k))) -> (steps <= bound)%nat.
Proof. exact Climbing.mixed_moves_converge. Qed.

(** Each move lowers the total cost. So moves converge, and none blocks an optimum. *)
Theorem externality_moves_save : forall g D, well_formed g ->
  forall p, In p [externality (cost g); overcharging (cost g) D] -> forall n, In n of_one_traveller ->
  (forall M N, matching g M -> move g p n M N -> total g N < total g M) /\ converges g p n /\
  forall M, optimum g M -> meets_any g p M n.
Proof. exact Convergence.externality_moves_save. Qed.

Theorem shapley_converges : forall g, well_formed g -> forall n, In n of_one_traveller ->
  converges g (shapley (cost g)) n /\ exists M, matching g M /\ meets_any g (shapley (cost g)) M n.
Proof. exact Convergence.shapley_converges. Qed.

Theorem any_shares_converge : forall g p, well_formed g ->
  converges g p (paper tne) /\ converges g p (paper rhe) /\ converges g p cis.
Proof. exact Climbing.any_shares_converge. Qed.

Theorem leader_converges : forall g, well_formed g ->
  converges g (leader (cost g)) (paper tse) /\ converges g (leader (cost g)) (paper rue).
Proof. exact Climbing.leader_converges. Qed.

Theorem pairs_converge : forall g, well_formed g -> capacity_at_most 2 g -> let c := cost g in
  forall p, In p [externality c; shapley c; subgroup c (first_cheapest c); leader c] ->
  forall n, converges g p (paper n).
Proof. exact Climbing.pairs_converge. Qed.

(** * Pairs (paper_notes/pairs.md) *)

Theorem pairs_RSIE_RUE : forall g p, well_formed g -> capacity_at_most 2 g -> forall M, matching g M ->
  RSIE g p M -> RUE g p M.
Proof. exact PairFacts.pairs_RSIE_RUE. Qed.

Theorem strict_TSE_RSIE : forall g p, well_formed g -> capacity_at_most 2 g -> forall M, matching g M ->
  no_ties_with_alone g p -> TSE g p M -> RSIE g p M.
Proof. exact PairFacts.strict_TSE_RSIE. Qed.

Theorem perfect_matching_RSIE : forall g p, well_formed g -> capacity_at_most 2 g -> forall M, matching g M ->
  incl M (acceptable_pairs g p) -> RSIE g p M.
Proof. exact PairFacts.perfect_matching_RSIE. Qed.

Theorem bipartite_is_stable : forall g p side, well_formed g -> capacity_at_most 2 g -> bipartite g p side ->
  exists M, matching g M /\ TSE g p M /\ RUE g p M /\ RSIE g p M.
Proof. exact Bipartite.bipartite_is_stable. Qed.

Theorem greedy_pairs_are_stable : forall g, well_formed g -> capacity_at_most 2 g -> forall D, positive_solo_costs g ->
  forall p sort, In (p, sort) (pair_protocols (cost g) D) ->
  let M := greedy_pairs g p sort in matching g M /\ TSE g p M /\ RUE g p M /\ RSIE g p M.
Proof. exact PairFacts.pass_for_each_protocol. Qed.
