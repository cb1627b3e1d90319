(** The two searches of SearchDefinitions.v are correct. Their running time is not formalised. *)
From Ctg Require Import Definitions FurtherDefinitions SearchDefinitions.
From Ctg Require Searches.

(** So to try each set of at most s solo riders finds an RSIE with that few, exactly if there is one. *)
Theorem search_finds_each_RSIE : forall g p, well_formed g -> capacity_at_most 2 g -> forall M,
  matching g M /\ RSIE g p M <->
  exists solos pairs, search_finds g p solos pairs /\ Permutation M (map (fun i => [i]) solos ++ pairs).
Proof. exact Searches.search_finds_each_RSIE. Qed.

Theorem short_lists_form_lines : forall g p, well_formed g ->
  (forall i, In i (travellers g) -> (length (neighbours g p i) <= 2)%nat) -> exists lines, paths_and_cycles g p lines.
Proof. exact Searches.short_lists_form_lines. Qed.

Theorem walking_decides_RSIE : forall g p, well_formed g -> capacity_at_most 2 g ->
  forall lines, paths_and_cycles g p lines ->
  match by_walking g p lines with
  | Some M => matching g M /\ RSIE g p M
  | None => forall M, matching g M -> ~ RSIE g p M
  end.
Proof. exact Searches.walking_decides_RSIE. Qed.
