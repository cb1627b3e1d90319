(** The theorem on graphs, in the words of GraphDefinitions.v. Its running time is not formalised. *)
From Ctg Require Import Definitions Constructions FurtherDefinitions SearchDefinitions GraphDefinitions.
From Ctg Require SpareTravellers FavouriteLists.

(** The shares are arbitrary, so lists may have ties. *)
Theorem spare_apart_RSIE : forall g p, well_formed g -> capacity_at_most 2 g ->
  (forall i j, spare g p i -> spare g p j -> adjacent g p i j <> true) -> exists M, matching g M /\ RSIE g p M.
Proof. exact SpareTravellers.spare_apart_RSIE. Qed.

(** Each favourite is a neighbour, and no lists that put the favourites first have an RSIE. *)
Theorem built_lists_have_no_RSIE : forall g p, well_formed g -> capacity_at_most 2 g ->
  forall one other without_one without_other, adjacent g p one other = true ->
  largest_matching g p without_one -> largest_matching g p without_other ->
  without_one one = one -> without_other other = other ->
  let first := favourite g one other without_one without_other in
  (forall i, first i = i \/ adjacent g p i (first i) = true) /\
  ((forall i, first i <> i -> ranks_first g p i (first i)) -> forall M, matching g M -> ~ RSIE g p M).
Proof. exact SpareTravellers.built_lists_have_no_RSIE. Qed.

(** The shares [q] give strict lists on the same graph. *)
Theorem spare_neighbours_no_RSIE : forall g p, well_formed g -> capacity_at_most 2 g ->
  forall i j, spare g p i -> spare g p j -> adjacent g p i j = true ->
  exists q, (forall a b, adjacent g q a b = adjacent g p a b) /\ strict_preferences g q /\
    forall M, matching g M -> ~ RSIE g q M.
Proof. exact FavouriteLists.spare_neighbours_no_RSIE. Qed.
