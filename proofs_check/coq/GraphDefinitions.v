(** The words of the theorem on graphs: paper_notes/pairs.md, and ctgtheory/existence/spare_travellers.py.
    The graph is that of the acceptable pairs, which SearchDefinitions.v calls [adjacent]. *)
From Coq Require Import Bool.
From Ctg Require Import Definitions FurtherDefinitions SearchDefinitions.
Local Open Scope nat_scope.

Section Graph.
  Variables (g : game) (p : shares).

  (** A matching of the graph, as each traveller's partner. Whoever rides alone is her own partner. *)
  Definition graph_matching (partner : nat -> nat) : Prop :=
    forall i, partner (partner i) = i /\ (partner i = i \/ adjacent g p i (partner i) = true).

  Definition paired (partner : nat -> nat) : list nat := filter (fun i => negb (partner i =? i)) (travellers g).

  Definition largest_matching (partner : nat -> nat) : Prop :=
    graph_matching partner /\ forall rival, graph_matching rival -> length (paired rival) <= length (paired partner).

  Definition spare (i : nat) : Prop := exists partner, largest_matching partner /\ partner i = i.

  (** [i] strictly prefers [j] to every other neighbour, and to riding alone. *)
  Definition ranks_first (i j : nat) : Prop :=
    forall k, k = i \/ adjacent g p i k = true -> k <> j -> (p (ride_with i j) i < p (ride_with i k) i)%Q.

  (** * The first choices of [lists_without_rsie] *)

  (** Two neighbours, and for each a largest matching that leaves her out. *)
  Variables (one other : nat) (without_one without_other : nat -> nat).

  (** From [i], take pairs of the two matchings in turn as far as [other]. This lists every second traveller met. *)
  Fixpoint halfway_stops (rounds i : nat) : list nat :=
    match rounds with
    | O => []
    | S fewer =>
        if i =? other then [] else without_other i :: halfway_stops fewer (without_one (without_other i))
    end.

  (** On the cycle, her successor. Off it, her partner in [without_other], or herself if she has none. *)
  Definition favourite (i : nat) : nat :=
    if i =? other then one
    else if has (halfway_stops (length (travellers g)) one) i then without_one i
    else without_other i.
End Graph.
