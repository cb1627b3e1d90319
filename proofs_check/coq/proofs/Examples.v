(** The premises of the theorems on notions, protocols, algorithms, roommates and locality can be met. *)
From Ctg Require Import Basics Deciding Strategies Roommates Statements.

(** The paper's worked example (1.2), with travellers counted from 0, and its optimum. *)
Definition worked : game := game_of 3
  [([0]%nat, 23); ([1]%nat, 19); ([2]%nat, 924 # 100); ([0; 1]%nat, 31); ([0; 2]%nat, 3196 # 100);
   ([1; 2]%nat, 2608 # 100); ([0; 1; 2]%nat, 4044 # 100)].
Definition best : list group := [[0; 1]; [2]]%nat.
Notation c := (cost worked).

Example worked_well_formed : well_formed worked.
Proof. compute_it. Qed.
Example worked_domain : non_negative worked /\ monotone worked /\ capacity_at_most 3 worked.
Proof. compute_it. Qed.
Example best_optimum : optimum worked best.
Proof. apply (optimum_is_cheapest_listed _ _ worked_well_formed). compute_it. Qed.
Local Hint Resolve worked_well_formed best_optimum first_cheapest_picks_cheapest : core.

(** Each theorem, applied. *)
Example of_nash : nash worked (residual c) (home best).
Proof. apply nash_is_TNE; [auto|compute_it|]. exists best. compute_it. Qed.
Example of_pure : let chance i G := if group_eq_dec G (home best i) then 1 else 0 in
  are_chances worked chance /\ mixed_nash worked (residual c) chance.
Proof. compute_it. Qed.
Example of_covers : total worked best <= total worked [[0; 1]; [1; 2]]%nat.
Proof. apply cover_is_partition; auto; compute_it. Qed.
Example of_implications : RHE (equal c) (greedy worked).
Proof. apply (proj2 (implications tse rhe)) with (g := worked); auto; now apply greedy_TSE. Qed.
Example of_alone : RHE (equal c) (everyone_alone worked).
Proof. now apply alone_is_TNE_and_RHE. Qed.
Example of_unmergeable : unmergeable worked (subgroup c (first_cheapest c)) best.
Proof. now apply optimum_is_unmergeable, (subgroup_budget_balanced _ (fun _ => first_cheapest c)). Qed.
Example of_externality : RSIE worked (externality c) best.
Proof. now apply externality_RSIE. Qed.
Example of_overcharging : RSIE worked (overcharging c 41) best /\ covers_costs worked (overcharging c 41).
Proof. split; [now apply overcharging_RSIE|apply overcharging_covers_costs; compute_it]. Qed.
Example of_residual : RUE worked (residual c) best /\ RUE worked (residual_uniform c) best.
Proof.
  split; apply residual_RUE; auto using residual_uniform_is_residual. now apply residual_is_residual, worked_domain.
Qed.
Example of_hermetic : hermetic (subgroup c (first_cheapest c)) [0; 1]%nat.
Proof. apply (subgroup_hermetic c (fun _ => first_cheapest c)); auto; compute_it. Qed.
Example of_subgroup : RHE (subgroup c (first_cheapest c)) best.
Proof. now apply (subgroup_RHE_RUE worked (fun _ => first_cheapest c)). Qed.
Example of_RUE_exists : exists M, matching worked M /\ RUE worked (equal c) M.
Proof. now apply RUE_exists. Qed.

Example of_merging : RUE worked (residual c) best.
Proof.
  apply (merging_ends_in_RUE worked (residual c) worked_well_formed 1).
  - exists (everyone_alone worked). split; [easy|compute_it].
  - intros N (G & GM & H & HM & Ne & Merge & _). revert G GM H HM Ne Merge. compute_it.
Qed.

(** The game of four in a circle, from its lists to a TSE and on to lists with copies. *)
Example of_roommates : let r := circle 4 in let p G a := rating r a (other G a) in
  exists partner, stable (with_copies (game_of_lists r p) p) partner.
Proof.
  intros r p. destruct (stable_matchings_are_TSE r p (ratings_follow_lists r)) as (W & Small & _ & Forth).
  apply (TSE_iff_roommates _ p 4 W Small eq_refl).
  destruct (Forth _ (proj1 (even_circle 2))) as (M & ? & ? & _). now exists M.
Qed.

Example equal_oblivious : oblivious equal.
Proof.
  intros a b G S Same i I. unfold equal, average. rewrite Same; [easy|right].
  apply in_subgroups; auto. repeat split; auto using incl_refl. now intros ->.
Qed.

Example externality_oblivious : oblivious externality.
Proof.
  intros a b G S Same i I. unfold externality.
  assert (Part : forall H, increasing H -> incl H G -> In H ([] :: subgroups G)).
  { intros [|j H] ? ?; [now left|right; now apply in_subgroups]. }
  rewrite !Same; [easy| |]; apply Part; auto using incl_refl, increasing_without. apply incl_filter.
Qed.

(** Under equal shares the first two would leave the optimum's group of three, and the fourth is far away. *)
Definition unstable : game := game_of 4
  [([0]%nat, 4); ([1]%nat, 4); ([2]%nat, 6); ([3]%nat, 1); ([0; 1]%nat, 4); ([0; 2]%nat, 8); ([1; 2]%nat, 8);
   ([0; 1; 2]%nat, 9)].

Example of_locality :
  let M := [[0; 1; 2]; [3]]%nat in
  ~ RHE (equal (cost unstable)) M /\ optimum (local_game unstable M [0; 1]%nat) [[0; 1; 2]%nat].
Proof.
  intros M. assert (W : well_formed unstable) by compute_it.
  assert (O : optimum unstable M) by (apply (optimum_is_cheapest_listed _ _ W); compute_it).
  assert (F : In [0; 1]%nat (groups unstable)) by compute_it.
  assert (B : blocks (equal (cost unstable)) rhe M [0; 1]%nat) by (cbn [blocks]; compute_it).
  split; [|apply (locality _ _ _ W O F _ equal_oblivious _ B)].
  intros R. exact (proj1 (equilibrium_is_unblocked _ _ _ W (proj1 O) rhe) R _ F B).
Qed.

Example of_small_games : forall g, well_formed g -> non_negative g -> capacity_at_most 3 g ->
  forall M, optimum g M -> meets g (externality (cost g)) rsie M.
Proof.
  refine (small_games_suffice externality rsie 3 non_negative externality_oblivious _ _).
  - intros g h Positive _ Part G [F ->]%Part. auto.
  - intros g _ W _ _ M O. now apply externality_RSIE.
Qed.
