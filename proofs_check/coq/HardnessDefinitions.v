(** The reductions of paper_notes/hard-at-capacity-3.md. Arithmetic is on natural numbers unless it is marked [%Q]. *)
From Coq Require Import Arith Bool.
From Ctg Require Import Definitions Constructions FurtherDefinitions.
Local Open Scope nat_scope.

(** * The exact-cover frame: reductions/under_protocols.py *)

(** The travellers are 0 to [members - 1], and one of them is the [element]. [own_costs] lists the feasible groups.
    A listed triple of elements costs [listed_cost], and so does each of its pairs. *)
Record gadget :=
  { members : nat; element : nat; own_costs : list (group * Q); listed_cost : Q; without_element : list group }.

Section Frame.
  Variable d : gadget.

  Definition own_cost (G : group) : Q :=
    hd 0%Q (map snd (filter (fun entry => if list_eq_dec Nat.eq_dec (fst entry) G then true else false) (own_costs d))).
  Definition own_game : game :=
    {| travellers := seq 0 (members d); groups := map fst (own_costs d); cost := own_cost |}.
  (** The three elements of one listed triple. *)
  Definition listed_game : game :=
    {| travellers := [0; 1; 2];
       groups := subgroups [0; 1; 2];
       cost G := match G with [] => own_cost [] | [_] => own_cost [element d] | _ => listed_cost d end |}.

  (** Each element [x] has a copy of the gadget, in which traveller [i] gets this number. *)
  Definition in_copy (x i : nat) : nat := x * members d + i.
  Definition of_elements (T : group) : group := map (fun x => in_copy x (element d)) T.

  Definition frame_game (x : x3c) : game :=
    {| travellers := seq 0 (elements x * members d);
       groups := flat_map (fun e => map (map (in_copy e)) (groups own_game)) (seq 0 (elements x))
                 ++ flat_map (fun T => subgroups (of_elements T)) (triples x);
       cost G := if forallb (fun i => i / members d =? hd 0 G / members d) G
                 then own_cost (map (fun i => i mod members d) G) else listed_cost d |}.

  (** All that the reduction needs. It speaks of two small games only, so a computation settles it. *)
  Definition serves (protocol : (group -> Q) -> shares) (n : notion) : Prop :=
    let p := protocol (cost own_game) in
    let listed := protocol (cost listed_game) in
    let e := element d in
    ordinary 3 own_game /\ ordinary 3 listed_game /\
    (* The gadget has no equilibrium, but it has one without the element. *)
    (forall M, matching own_game M -> ~ meets own_game p n M) /\
    matching own_game ([e] :: without_element d) /\
    (forall U, In U (groups own_game) -> ~ In e U -> ~ blocks p n ([e] :: without_element d) U) /\
    (* She never pays less in the gadget than in a listed triple, and no pair of elements is acceptable. *)
    (forall G, In G (groups own_game) -> In e G -> forall i, In i [0; 1; 2] -> (listed [0; 1; 2]%nat i <= p G e)%Q) /\
    (forall G, In G (choose 2 [0; 1; 2]) -> exists i, In i G /\ (listed [i] i < listed G i)%Q) /\
    (* Nobody leaves one listed triple for another. *)
    match n with
    | rsie => True
    | tse => forall i, In i [1; 2] -> (listed [0; 1; 2]%nat i == listed [0; 1; 2]%nat 0%nat)%Q
    | _ => False
    end.
End Frame.

(** The shares in a group depend on the costs of its subsets and the order of its members only. *)
Definition ignores_numbers (protocol : (group -> Q) -> shares) : Prop :=
  forall c c' (renamed : nat -> nat) G, (forall i j, i < j -> renamed i < renamed j) -> increasing G ->
    (forall H, In H ([] :: subgroups G) -> c (map renamed H) = c' H) ->
    forall i, In i G -> (protocol c (map renamed G) (renamed i) == protocol c' G i)%Q.

(** An exact cover exists exactly when the frame's game has an equilibrium, and that game is small. *)
Definition reduces_exact_cover (d : gadget) (protocol : (group -> Q) -> shares) (n : notion) : Prop :=
  forall x, valid_x3c x -> let g := frame_game d x in
    ordinary 3 g /\ length (groups g) <= length (own_costs d) * elements x + 7 * length (triples x) /\
    ((exists C, exact_cover x C) <-> exists M, matching g M /\ meets g (protocol (cost g)) n M).

Definition gadget_of (e listed : nat) (costs : list (group * nat)) (rest : list group) : gadget :=
  {| members := 4; element := e; own_costs := map (fun '(G, c) => (G, whole c)) costs;
     listed_cost := whole listed; without_element := rest |}.

Definition externality_gadget : gadget := let '(a, b, d, e) := (0, 1, 2, 3) in
  gadget_of e 24 [([a], 10); ([b], 10); ([d], 10); ([e], 10);
                  ([a; b], 17); ([a; e], 18); ([b; d], 21); ([b; e], 21); ([d; e], 24); ([b; d; e], 30)] [[a; b]; [d]].
Definition subgroup_gadget : gadget := let '(a, b, d, e) := (0, 1, 2, 3) in
  gadget_of e 24 [([a], 19); ([b], 18); ([d], 18); ([e], 10);
                  ([a; b], 39); ([a; d], 30); ([a; e], 27); ([b; d], 28); ([b; e], 39); ([a; b; e], 39)] [[a]; [b; d]].
Definition leader_gadget : gadget := let '(e, a, b, d) := (0, 1, 2, 3) in
  gadget_of e 44 [([e], 20); ([a], 20); ([b], 20); ([d], 20);
                  ([e; a], 44); ([e; d], 36); ([a; b], 38); ([a; d], 44); ([b; d], 34); ([e; a; d], 50)] [[a; b]; [d]].
Definition shapley_gadget : gadget := let '(a, b, d, e) := (0, 1, 2, 3) in
  gadget_of e 44 [([a], 20); ([b], 20); ([d], 20); ([e], 20);
                  ([a; b], 38); ([a; d], 34); ([a; e], 44); ([b; d], 32); ([b; e], 34); ([a; b; e], 49)] [[a]; [b; d]].

(** * Triples for joins: [with_triples] of reductions/three_sat.py *)

Section Triples.
  Variables (people : list agent) (list_of : agent -> list agent).

  Definition mutual : Prop := forall x y, In x people -> In y (list_of x) -> In y people /\ y <> x /\ In x (list_of y).
  Definition no_triangle : Prop :=
    forall x a b, In x people -> In a (list_of x) -> In b (list_of x) -> ~ In a (list_of b).

  Definition together (some : list agent) : group := fold_right insert [] (map (number people) some).
  Definition preferred_to (x b : agent) : list agent :=
    filter (fun a => position a (list_of x) <? position b (list_of x)) (list_of x).
  (** Each centre [x] who prefers [a] to [b]. *)
  Definition centred : list (agent * agent * agent) :=
    flat_map (fun x => flat_map (fun b => map (fun a => (x, a, b)) (preferred_to x b)) (list_of x)) people.
  Definition triple_of '(x, a, b) : group := together [x; a; b].

  (** Best first: the triples in which she is the [b]; her pairs, each after the triples that she would leave it for;
      and the triples in which she is the [a]. *)
  Definition ranking (y : agent) : list group :=
    map triple_of (filter (fun '(_, _, b) => if agent_eq_dec b y then true else false) centred)
    ++ flat_map (fun b => map (fun a => together [y; a; b]) (preferred_to y b) ++ [together [y; b]]) (list_of y)
    ++ map triple_of (filter (fun '(_, a, _) => if agent_eq_dec a y then true else false) centred).

  (** Riding alone comes after her ranking, and all other groups after that. *)
  Fixpoint rank_in (ranked : list group) (G : group) : nat :=
    match ranked with
    | [] => if length G <=? 1 then 0 else 1
    | H :: rest => if list_eq_dec Nat.eq_dec H G then 0 else S (rank_in rest G)
    end.

  Definition triple_groups : list group :=
    groups (pair_game people list_of) ++ flat_map subgroups (map triple_of centred).
  Definition triple_shares : shares :=
    shares_from_ranks (list_max (map (@length nat) triple_groups)) (list_max (map (fun x => length (ranking x)) people))
      (fun G i => rank_in (ranking (named people i)) G).
  Definition triple_game : game := game_from_shares (length people) triple_groups triple_shares.
End Triples.

(** * Satisfiability with cycles of five: [gadget_lists] of reductions/three_sat.py *)

(** The vertices 3 and 4 of each cycle take the names of places that no clause has. *)
Notation C_3 c := (Private c 3).  Notation G_3 c := (Private c 5).  Notation H_3 c := (Private c 7).
Notation C_4 c := (Private c 4).  Notation G_4 c := (Private c 6).  Notation H_4 c := (Private c 8).

Definition pentagon_agents (f : formula) : list agent :=
  let of_clause c :=
    [Of c C_0; Of c C_1; Of c C_2; C_3 c; C_4 c; Of c G_0; Of c G_1; Of c G_2; G_3 c; G_4 c;
     Of c H_0; Of c H_1; Of c H_2; H_3 c; H_4 c; Of c A_0; Of c A_1; Of c A_2; Of c the_w; Of c the_y]
    ++ map (u_at f c) (seq 0 3) in
  rev (nodup agent_eq_dec (rev
    (flat_map (fun v => [K_of v; I_of (Lit v true); I_of (Lit v false); U_of (Lit v true); U_of (Lit v false)])
              (seq 0 (variables f))
     ++ flat_map of_clause (seq 0 (length (clauses f)))))).

Definition pentagon_list (f : formula) (x : agent) : list agent :=
  match x with
  | Of c C_0 => [Of c C_1; C_4 c; Of c A_0]     | Of c C_2 => [C_3 c; Of c C_1; Of c A_2]
  | C_3 c => [C_4 c; Of c C_2]                  | C_4 c => [Of c C_0; C_3 c]
  | Of c G_0 => [Of c G_1; G_4 c; Of c A_0]     | Of c G_2 => [G_3 c; Of c G_1]
  | G_3 c => [G_4 c; Of c G_2]                  | G_4 c => [Of c G_0; G_3 c]
  | Of c H_0 => [Of c H_1; H_4 c; Of c A_2]     | Of c H_2 => [H_3 c; Of c H_1]
  | H_3 c => [H_4 c; Of c H_2]                  | H_4 c => [Of c H_0; H_3 c]
  | _ => gadget_list f x
  end.

Definition pentagon_game (f : formula) : game :=
  let s := short_clauses f in triple_game (pentagon_agents s) (pentagon_list s).
Definition pentagon_shares (f : formula) : shares :=
  let s := short_clauses f in triple_shares (pentagon_agents s) (pentagon_list s).
(** A variable is true when the u of its positive literal is not solo. *)
Definition pentagon_value (f : formula) (M : list group) (v : nat) : bool :=
  if in_dec (list_eq_dec Nat.eq_dec) [number (pentagon_agents (short_clauses f)) (U_of (Lit v true))] M
  then false else true.
