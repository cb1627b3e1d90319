; a failure of 'overcharging' in groups of 1
; expected: unsat
(set-logic ALL)
(declare-fun c_1 () Real)
(assert
 (let (($x38 (> c_1 0.0)))
 (and false $x38)))
(check-sat)
