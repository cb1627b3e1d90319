; a failure of 'overcharging' in groups of 2
; expected: unsat
(set-logic ALL)
(declare-fun c_1_2 () Real)
(declare-fun c_2 () Real)
(declare-fun c_1 () Real)
(assert
 (let (($x57 (<= c_2 c_1_2)))
 (let (($x58 (<= c_1 c_1_2)))
 (let (($x52 (> c_1_2 0.0)))
 (let (($x99 (> c_2 0.0)))
 (let (($x38 (> c_1 0.0)))
 (and false $x38 $x99 $x52 $x58 $x57)))))))
(check-sat)
