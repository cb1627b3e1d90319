(** What is proved. Each word is defined in a file that the next line imports. No proof is imported, so none can
    change a meaning. The build checks that nothing in any file rests on an axiom.
    The running time of the reductions is not formalised. *)
From Ctg Require Import Definitions Constructions Strategies Roommates.
From Ctg Require Basics Harmless Nash Notions Optima Subgroup Algorithms Locality Couples Copies.
From Ctg Require ShortClauses ThreeSat ExactCover Impossibility Prices Grids.

(** * Two definitions do what their comments say *)

Theorem subgroups_are_subsets : forall G H, increasing G ->
  In H (subgroups G) <-> H <> [] /\ increasing H /\ incl H G.
Proof. exact Basics.in_subgroups. Qed.

Theorem associated_is_sorted_partition : forall c pick, picks_cheapest c pick -> forall G, increasing G ->
  Permutation (concat (associated pick G)) G /\ incl (associated pick G) (subgroups G) /\
  StronglySorted (fun J K => average c J <= average c K) (associated pick G).
Proof. exact Subgroup.associated_partition. Qed.

(** * What changes nothing: overlapping groups (3.1.1), chance (3.1.2), and adding D to all shares (3.2.2) *)

Theorem cover_is_partition : forall g M, well_formed g -> non_negative g -> monotone g -> optimum g M ->
  cover g M /\ forall C, cover g C -> total g M <= total g C.
Proof. exact Harmless.cover_is_partition. Qed.

Theorem nash_is_pure : forall g p chance, well_formed g -> are_chances g chance -> mixed_nash g p chance ->
  forall i G, In i (travellers g) -> In G (options g i) -> chance i G == 0 \/ chance i G == 1.
Proof. exact Harmless.nash_is_pure. Qed.

Theorem adding_D_keeps_equilibria : forall g (p : shares) D n M, meets g (fun G i => p G i + D) n M <-> meets g p n M.
Proof. exact Harmless.adding_D_keeps_equilibria. Qed.

Theorem adding_D_makes_monotone : forall g (p : shares), well_formed g -> exists least, forall D, least <= D ->
  let paid G := sum (fun i => p G i + D) G in
  forall G, In G (groups g) -> 0 <= paid G /\ forall H, In H (subgroups G) -> paid H <= paid G.
Proof. exact Harmless.adding_D_makes_monotone. Qed.

(** * The five notions (3.1.2 to 3.4), for any shares *)

Theorem nash_is_TNE : forall g p chosen, well_formed g ->
  (forall i, In i (travellers g) -> In (chosen i) (groups g) /\ In i (chosen i)) ->
  nash g p chosen <-> exists M, matching g M /\ TNE p M /\ forall i, In i (travellers g) -> chosen i = home M i.
Proof. exact Nash.nash_is_TNE. Qed.

(** Of the twenty implications, exactly five hold. *)
Theorem implications : forall a b, implies a b <-> a = b \/ b = tne \/ (a = tse /\ b = rhe).
Proof. exact Notions.implications. Qed.

Theorem alone_is_TNE_and_RHE : forall g p, well_formed g ->
  matching g (everyone_alone g) /\ TNE p (everyone_alone g) /\ RHE p (everyone_alone g).
Proof. exact Notions.alone_is_TNE_and_RHE. Qed.

(** * Every optimum is an equilibrium (4), for costs of any sign *)

Theorem optimum_is_unmergeable : forall g M, well_formed g -> optimum g M ->
  forall p, budget_balanced g p -> unmergeable g p M.
Proof. exact Optima.optimum_unmergeable. Qed.

Theorem externality_RSIE : forall g M, well_formed g -> optimum g M -> RSIE g (externality (cost g)) M.
Proof. exact Optima.externality_RSIE. Qed.

Theorem overcharging_RSIE : forall g M, well_formed g -> optimum g M ->
  forall D, RSIE g (overcharging (cost g) D) M.
Proof. exact Optima.overcharging_RSIE. Qed.

Theorem overcharging_covers_costs : forall g D, well_formed g -> non_negative g -> monotone g ->
  (forall G, In G (groups g) -> cost g G <= D) -> covers_costs g (overcharging (cost g) D).
Proof. exact Optima.overcharging_covers. Qed.

Theorem residual_RUE : forall g M, well_formed g -> optimum g M -> forall p, is_residual g p -> RUE g p M.
Proof. exact Optima.residual_RUE. Qed.

Theorem residual_uniform_is_residual : forall g, well_formed g -> is_residual g (residual_uniform (cost g)).
Proof. exact Optima.residual_uniform_is_residual. Qed.

Theorem residual_is_residual : forall g, well_formed g -> non_negative g -> is_residual g (residual (cost g)).
Proof. exact Optima.residual_is_residual. Qed.

(** The three after this hold however ties are broken, even by another rule [pick G] in each group.
    ctg's way is one. *)
Theorem first_cheapest_picks_cheapest : forall c, picks_cheapest c (first_cheapest c).
Proof. exact Subgroup.first_cheapest_picks. Qed.

Theorem subgroup_budget_balanced : forall g pick, well_formed g -> (forall G, picks_cheapest (cost g) (pick G)) ->
  budget_balanced g (fun G => subgroup (cost g) (pick G) G).
Proof. exact Subgroup.subgroup_budget_balanced. Qed.

Theorem subgroup_hermetic : forall c pick, (forall G, picks_cheapest c (pick G)) ->
  forall G, increasing G -> excess c (pick G) G <= 0 -> hermetic (fun H => subgroup c (pick H) H) G.
Proof. exact Subgroup.subgroup_hermetic. Qed.

Theorem subgroup_RHE_RUE : forall g pick M, well_formed g -> (forall G, picks_cheapest (cost g) (pick G)) ->
  optimum g M -> let p := fun G => subgroup (cost g) (pick G) G in RHE p M /\ RUE g p M.
Proof. exact Subgroup.subgroup_RHE_RUE. Qed.

(** * The algorithms (3.2.2, 3.3.2) *)

(** In any order there are fewer merges than travellers, and where none is left the matching is a RUE. *)
Theorem merging_ends_in_RUE : forall g p, well_formed g -> forall n M, merges_lead_to g p n M ->
  (n <= length (travellers g) - 1)%nat /\ matching g M /\ ((forall N, ~ merge_step g p M N) -> RUE g p M).
Proof. exact Algorithms.merging_ends_in_RUE. Qed.

Theorem RUE_exists : forall g p, well_formed g -> exists M, matching g M /\ RUE g p M.
Proof. exact Algorithms.RUE_exists. Qed.

Theorem greedy_TSE : forall g, well_formed g -> matching g (greedy g) /\ TSE g (equal (cost g)) (greedy g).
Proof. exact Algorithms.greedy_TSE. Qed.

(** * Locality (paper_notes/locality.md) *)

Theorem equilibrium_is_unblocked : forall g p M, well_formed g -> matching g M ->
  forall n, meets g p n M <-> forall U, In U (groups g) -> ~ blocks p n M U.
Proof. exact Locality.meets_unblocked. Qed.

(** If a move blocks an optimum, then the local game is a small part of the game, the groups
    that the move touches are an optimum of it, and a move to the same group blocks that. *)
Theorem locality : forall g M U, well_formed g -> optimum g M -> In U (groups g) ->
  forall protocol, oblivious protocol -> forall n, blocks (protocol (cost g)) n M U ->
  let h := local_game g M U in
  well_formed h /\ (forall G, In G (groups h) -> In G (groups g) /\ cost h G = cost g G) /\
  (forall K, capacity_at_most K g -> (length (travellers h) <= K * K)%nat) /\
  optimum h (touched M U) /\ In U (groups h) /\ blocks (protocol (cost h)) n (touched M U) U.
Proof. exact Locality.locality. Qed.

(** So in a domain closed under dropping groups, games of K * K travellers settle the capacity K. *)
Theorem small_games_suffice : forall protocol n K (domain : game -> Prop), oblivious protocol ->
  (forall g h, domain g -> well_formed h ->
     (forall G, In G (groups h) -> In G (groups g) /\ cost h G = cost g G) -> domain h) ->
  let holds g := well_formed g -> domain g -> capacity_at_most K g ->
    forall M, optimum g M -> meets g (protocol (cost g)) n M in
  (forall g, (length (travellers g) <= K * K)%nat -> holds g) -> forall g, holds g.
Proof. exact Locality.small_games_suffice. Qed.

(** * Games of pairs and stable roommates (3.2.2, appendix), with ties kept as ties *)

Theorem even_circle : forall half, let r := circle (2 * half) in
  stable r (opposite (everyone r)) /\ forall a, In a (everyone r) -> opposite (everyone r) a <> a.
Proof. exact Copies.even_circle. Qed.

Theorem TSE_iff_roommates : forall g p n, well_formed g -> capacity_at_most 2 g -> travellers g = seq 0 n ->
  (exists M, matching g M /\ TSE g p M) <-> exists partner, stable (with_copies g p) partner.
Proof. exact Copies.TSE_iff_roommates. Qed.

(** Nobody is left alone, as the paper's roommates must not be. *)
Theorem TSE_gives_stable : forall g p n, well_formed g -> capacity_at_most 2 g -> travellers g = seq 0 n ->
  forall M, matching g M -> TSE g p M -> let r := with_copies g p in
  stable r (partner_with_copies g M) /\ forall a, In a (everyone r) -> partner_with_copies g M a <> a.
Proof. exact Copies.TSE_gives_stable. Qed.

Theorem stable_gives_TSE : forall g p n, well_formed g -> capacity_at_most 2 g -> travellers g = seq 0 n ->
  forall partner, stable (with_copies g p) partner ->
  matching g (without_copies g partner) /\ TSE g p (without_copies g partner).
Proof. exact Copies.stable_gives_TSE. Qed.

Theorem stable_matchings_are_TSE : forall r p, follows_lists r p -> let g := game_of_lists r p in
  well_formed g /\ capacity_at_most 2 g /\
  (forall M, matching g M -> TSE g p M <-> stable r (mate M)) /\
  (forall partner, stable r partner ->
   exists M, matching g M /\ TSE g p M /\ forall a, In a (everyone r) -> mate M a = partner a).
Proof. exact Couples.stable_matchings_are_TSE. Qed.

Theorem ratings_follow_lists : forall r, follows_lists r (fun G a => rating r a (other G a)).
Proof. exact Couples.ratings_follow_lists. Qed.

(** * Satisfiability to RSIE for pairs (paper_notes/np-completeness.md), for clauses of any length *)

Theorem short_clauses_correct : forall f, declares_its_variables f -> let s := short_clauses f in
  same_models f s /\ declares_its_variables s /\ has_short_clauses s /\ uses_literals_twice_at_most s /\
  (variables f <= variables s <= 4 * formula_size f /\ length (clauses s) <= 4 * formula_size f)%nat.
Proof. exact ShortClauses.short_clauses_correct. Qed.

Theorem satisfiable_iff_RSIE : forall f, declares_its_variables f ->
  satisfiable f <-> exists M, matching (three_sat_game f) M /\ RSIE (three_sat_game f) (three_sat_shares f) M.
Proof. exact ThreeSat.three_sat_correct. Qed.

(** Every RSIE reads as a model, and every model is read from some RSIE. *)
Theorem RSIE_gives_model : forall f, declares_its_variables f -> forall M,
  matching (three_sat_game f) M -> RSIE (three_sat_game f) (three_sat_shares f) M ->
  satisfies (value_in f M) (clauses f).
Proof. exact ThreeSat.RSIE_gives_model. Qed.

Theorem model_gives_RSIE : forall f, declares_its_variables f -> forall value, satisfies value (clauses f) ->
  exists M, matching (three_sat_game f) M /\ RSIE (three_sat_game f) (three_sat_shares f) M /\
    forall v, (v < variables f)%nat -> value_in f M v = value v.
Proof. exact ThreeSat.model_gives_RSIE. Qed.

Theorem three_sat_output : forall f, declares_its_variables f ->
  let g := three_sat_game f in let p := three_sat_shares f in
  ordinary 2 g /\ budget_balanced g p /\ strict_preferences g p /\ at_most_three_partners g /\
  (length (travellers g) <= 88 * formula_size f)%nat /\ (length (groups g) <= 4 * length (travellers g))%nat /\
  whole_shares_up_to 8 g p.
Proof. exact ThreeSat.three_sat_output. Qed.

(** * Exact cover to TSE and to RSIE (3.2.2, 3.3.3, appendix) *)

Theorem cover_iff_equilibrium : forall x, valid_x3c x -> let g := x3c_game x in let p := x3c_shares x in
  ((exists C, exact_cover x C) <-> exists M, matching g M /\ TSE g p M) /\
  ((exists C, exact_cover x C) <-> exists M, matching g M /\ RSIE g p M).
Proof. exact ExactCover.cover_iff_equilibrium. Qed.

(** One for one: an equilibrium is an exact cover, with the extra traveller alone. *)
Theorem TSE_are_covers : forall x, valid_x3c x -> forall M,
  matching (x3c_game x) M /\ TSE (x3c_game x) (x3c_shares x) M <->
  exists C, exact_cover x C /\ Permutation M ([elements x] :: C).
Proof. exact ExactCover.TSE_are_covers. Qed.

Theorem RSIE_are_covers : forall x, valid_x3c x -> forall M,
  matching (x3c_game x) M /\ RSIE (x3c_game x) (x3c_shares x) M <->
  exists C, exact_cover x C /\ Permutation M ([elements x] :: C).
Proof. exact ExactCover.RSIE_are_covers. Qed.

Theorem no_forbidden_situation : forall x, valid_x3c x -> forall M, matching (x3c_game x) M ->
  TSE (x3c_game x) (x3c_shares x) M \/ RSIE (x3c_game x) (x3c_shares x) M ->
  forall G H, In G M -> In H M -> G <> H -> ~ In G (triples x) ->
  ~ In (length G, length H) [(1, 1); (2, 2); (3, 1)]%nat.
Proof. exact ExactCover.no_forbidden_situation. Qed.

Theorem x3c_output : forall x, let g := x3c_game x in let n := S (elements x) in
  ordinary 3 g /\ budget_balanced g (x3c_shares x) /\ length (travellers g) = n /\
  (length (groups g) <= 3 * n ^ 3)%nat /\ whole_shares_up_to (3 * n * n + 3 * n + 5) g (x3c_shares x).
Proof. exact ExactCover.x3c_output. Qed.

(** * Budget balance and RSIE (paper_notes/impossibility.md) *)

Theorem no_balanced_RSIE : forall K protocol, (3 <= K)%nat -> oblivious protocol ->
  (forall g, ordinary K g -> budget_balanced g (protocol (cost g))) ->
  exists g, ordinary K g /\ forall M, optimum g M -> ~ RSIE g (protocol (cost g)) M.
Proof. exact Impossibility.no_balanced_RSIE. Qed.

(** * The price of anarchy (paper_notes/prices.md) *)

(** [N] is any matching, and so may be an optimum. *)
Theorem TNE_within_capacity : forall K g p M N, well_formed g -> capacity_at_most K g -> non_negative g -> monotone g ->
  budget_balanced g p -> matching g M -> TNE p M -> matching g N -> total g M <= whole K * total g N.
Proof. exact Prices.TNE_within_capacity. Qed.

Theorem equal_TSE_within_harmonic : forall K g M N, well_formed g -> capacity_at_most K g -> non_negative g ->
  monotone g -> matching g M -> TSE g (equal (cost g)) M -> matching g N -> total g M <= harmonic K * total g N.
Proof. exact Prices.equal_TSE_within_harmonic. Qed.

Theorem plain_grid_reaches_capacity : forall K p, (1 <= K)%nat -> let g := plain_grid K in
  ordinary K g /\ optimum g (rows K) /\ matching g (columns K) /\
  total g (columns K) == whole K * total g (rows K) /\
  (budget_balanced g p -> treats_alike g p ->
   TNE p (columns K) /\ RHE p (columns K) /\ RUE g p (columns K) /\ RSIE g p (columns K)).
Proof. exact Grids.plain_grid_reaches_capacity. Qed.

Theorem harmonic_grid_reaches_harmonic : forall K p, (1 <= K)%nat -> let g := harmonic_grid K in
  ordinary K g /\ optimum g (rows K) /\ matching g (columns K) /\
  total g (columns K) == harmonic K * total g (rows K) /\
  (budget_balanced g p -> treats_alike g p -> TSE g p (columns K)).
Proof. exact Grids.harmonic_grid_reaches_harmonic. Qed.

(** So the grids serve for every symmetric budget-balanced protocol, and [equal] is one. *)
Theorem symmetric_treats_alike : forall protocol g, symmetric protocol -> well_formed g ->
  treats_alike g (protocol (cost g)).
Proof. exact Grids.symmetric_treats_alike. Qed.

Theorem equal_is_symmetric_and_balanced :
  symmetric equal /\ forall g, well_formed g -> budget_balanced g (equal (cost g)).
Proof. exact (conj Grids.equal_is_symmetric Prices.equal_balances). Qed.
