(** The words of the results in paper_notes/ on further notions, existence and dynamics. *)
From Coq Require Import Arith Bool Qminmax.
From Ctg Require Import Definitions.

(** * Three more notions (more-notions.md) *)

Section MoreNotions.
  Variables (g : game) (p : shares) (M : list group).

  Definition gains (U : group) (i : nat) : Prop := p U i < p (home M i) i.
  Definition agrees (U : group) (i : nat) : Prop := p U i <= p (home M i) i.
  (** [U] forms when [i] joins a group of [M], or the empty group. *)
  Definition joins (U : group) (i : nat) : Prop := In (without U [i]) ([] :: M).

  Inductive any_notion := paper (n : notion) | ns | cis | sc.

  (** A move that the notion forbids forms the group [U], and blocks [M]. *)
  Definition blocks_any (n : any_notion) (U : group) : Prop :=
    match n with
    | paper n => blocks p n M U
    | ns => exists i, In i U /\ joins U i /\ gains U i
    | cis => exists i, In i U /\ joins U i /\ gains U i /\ (forall j, In j U -> agrees U j) /\
        let left_behind := without (home M i) [i] in forall j, In j left_behind -> agrees left_behind j
    | sc => (forall i, In i U -> agrees U i) /\ exists i, In i U /\ gains U i
    end.

  Definition meets_any (n : any_notion) : Prop :=
    match n with paper n => meets g p n M | _ => forall U, In U (groups g) -> ~ blocks_any n U end.
End MoreNotions.

Definition implies_any (a b : any_notion) : Prop :=
  forall g p M, well_formed g -> matching g M -> meets_any g p M a -> meets_any g p M b.

(** The table of more-notions.md. *)
Definition consequences (n : any_notion) : list any_notion :=
  match n with
  | sc => [paper tne; paper tse; paper rhe; paper rue; paper rsie; cis]
  | ns => [paper tne; paper rsie; cis]
  | paper rsie => [paper tne; cis]
  | paper tse => [paper tne; paper rhe]
  | paper rhe | paper rue => [paper tne]
  | paper tne | cis => []
  end.

(** * Two more protocols *)

Section MoreProtocols.
  Variable c : group -> Q.

  Definition loss (G : group) : Q := c G - solo_costs c G.

  (** The first member pays her solo cost, and the others split the rest of the group's cost over theirs. *)
  Definition leader : shares := fun G i => if (i =? hd i G)%nat then c [i] else c [i] + loss G / (size G - 1).

  (** Of all orders in which [n] travellers can board, the part in which a given one completes given [k]. *)
  Definition chance (n k : nat) : Q :=
    let orders m := inject_Z (Z.of_nat (fact m)) in orders (k - 1)%nat * orders (n - k)%nat / orders n.
  (** A subgroup's cost counts for each member who completes it, and against each who joins it. *)
  Definition shapley : shares := fun G i =>
    sum (fun H => if has H i then chance (length G) (length H) * c H else - chance (length G) (S (length H)) * c H)
        (subgroups G).
End MoreProtocols.

Definition positive_solo_costs (g : game) : Prop := forall i, In i (travellers g) -> 0 < cost g [i].

(** * Dynamics (dynamics.md) *)

(** [U] rides, and those left behind from each old group stay together. *)
Definition after (M : list group) (U : group) : list group :=
  U :: filter (fun G => (0 <? length G)%nat) (map (fun G => without G U) M).
Definition move (g : game) (p : shares) (n : any_notion) (M N : list group) : Prop :=
  exists U, In U (groups g) /\ blocks_any p M n U /\ Permutation N (after M U).

Fixpoint moves_lead (g : game) (p : shares) (n : any_notion) (steps : nat) (M N : list group) : Prop :=
  match steps with
  | O => M = N
  | S later => exists L, move g p n M L /\ moves_lead g p n later L N
  end.
(** No sequence of moves is longer than some bound. So each ends, and none returns to a matching that it has left. *)
Definition converges (g : game) (p : shares) (n : any_notion) : Prop :=
  exists bound, forall steps M N, matching g M -> moves_lead g p n steps M N -> (steps <= bound)%nat.
(** The notions in whose moves one traveller changes her group. *)
Definition of_one_traveller : list any_notion := [paper tne; paper rsie; ns; cis].

(** * Greedy algorithms (pairs.md) *)

(** Every traveller's share rises strictly with the key of her group. *)
Definition common_ranking (g : game) (p : shares) (key : group -> Q) : Prop :=
  forall G, In G (groups g) -> forall H, In H (groups g) -> forall i, In i G -> In i H ->
    (key G <= key H -> p G i <= p H i) /\ (key G < key H -> p G i < p H i).

Definition cost_ratio (c : group -> Q) (G : group) : Q := c G / solo_costs c G.
Definition loss_each (c : group -> Q) (G : group) : Q := loss c G / size G.

(** The lowest key first. Ties keep their order. *)
Fixpoint place (key : group -> Q) (G : group) (l : list group) : list group :=
  match l with
  | [] => [G]
  | H :: rest => if Qle_bool (key G) (key H) then G :: l else H :: place key G rest
  end.
Definition sorted_by (key : group -> Q) (l : list group) : list group := fold_right (place key) [] l.

(** Take each group in turn, unless one of its members is already taken. *)
Fixpoint first_fit (taken : list nat) (order : list group) : list group :=
  match order with
  | [] => []
  | G :: rest => if existsb (has taken) G then first_fit taken rest else G :: first_fit (G ++ taken) rest
  end.

(** Again and again, the free group of lowest key: the largest on ties, or the smallest. *)
Definition greedy_largest (key : group -> Q) (g : game) : list group :=
  first_fit [] (sorted_by key (sorted_by (fun G => - size G) (groups g))).
Definition greedy_smallest (key : group -> Q) (g : game) : list group :=
  first_fit [] (sorted_by key (sorted_by size (groups g))).

(** * Pairs (pairs.md) *)

Definition is_acceptable (p : shares) (G : group) : bool :=
  (length G =? 2)%nat && forallb (fun i => Qle_bool (p G i) (p [i] i)) G.
Definition acceptable_pairs (g : game) (p : shares) : list group := filter (is_acceptable p) (groups g).

(** Nobody is indifferent between riding alone and a pair. *)
Definition no_ties_with_alone (g : game) (p : shares) : Prop :=
  forall G, In G (groups g) -> forall i, In i G -> p G i == p [i] i -> G = [i].
Definition bipartite (g : game) (p : shares) (side : nat -> bool) : Prop :=
  forall G, In G (acceptable_pairs g p) -> length (filter side G) = 1%nat.

(** Take the acceptable pairs in the order that [sort] gives them. The others ride alone. *)
Definition greedy_pairs (g : game) (p : shares) (sort : list group -> list group) : list group :=
  first_fit [] (sort (acceptable_pairs g p) ++ everyone_alone g).
Definition higher_share (p : shares) (G : group) : Q := Qmax (p G (hd O G)) (p G (last G O)).
Definition later_member (G : group) : Q := inject_Z (Z.of_nat (last G O)).

(** The table of pairs.md: each protocol's shares, and how it sorts. [D] is what [overcharging] adds. *)
Definition pair_protocols (c : group -> Q) (D : Q) : list (shares * (list group -> list group)) :=
  let by_subgroup := subgroup c (first_cheapest c) in
  [ (externality c, sorted_by (loss c));
    (overcharging c D, sorted_by (loss c));
    (residual_uniform c, sorted_by (loss c));
    (shapley c, sorted_by (loss c));
    (residual c, sorted_by (cost_ratio c));
    (equal c, sorted_by (higher_share (equal c)));
    (by_subgroup, sorted_by (higher_share by_subgroup));
    (leader c, fun pairs => sorted_by later_member (sorted_by (loss c) pairs)) ].
