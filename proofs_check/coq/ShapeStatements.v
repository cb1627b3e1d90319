(** Finitely many shapes decide whether every optimum is an equilibrium. Exported proofs rest on this. *)
From Ctg Require Import Definitions ShapeDefinitions.
From Ctg Require Shapes.

Theorem shapes_suffice : forall g p n K, well_formed g -> capacity_at_most K g ->
  (forall s, In s (shapes n K) -> ruled_out g p s) ->
  forall M, optimum g M -> meets g p n M.
Proof. exact Shapes.shapes_suffice. Qed.
