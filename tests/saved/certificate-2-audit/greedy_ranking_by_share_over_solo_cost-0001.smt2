; groups of 1
; expected: unsat
(set-logic ALL)
(declare-fun c_1 () Real)
(assert
 (let (($x36 (> c_1 0.0)))
(and $x36 false true)))
(check-sat)
; about ["greedy ranking by share over solo cost", "residual", 2, "monotone"]
