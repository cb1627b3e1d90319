; alone to {1} from 1 2
; expected: unsat
(set-logic ALL)
(declare-fun c_1_2 () Real)
(declare-fun c_1 () Real)
(declare-fun c_2 () Real)
(assert
 (> c_1_2 0.0))
(assert
 (> c_1 0.0))
(assert
 (> c_2 0.0))
(assert
 (let ((?x43 (+ c_1 c_2)))
 (<= c_1_2 ?x43)))
(assert
 (let ((?x43 (+ c_1 c_2)))
 (<= c_1_2 ?x43)))
(assert
 (let ((?x46 (/ c_1_2 (+ (+ 0.0 c_1) c_2))))
 (let ((?x64 (* c_1 ?x46)))
 (let ((?x35 (* c_1 (/ c_1 (+ 0.0 c_1)))))
 (< ?x35 ?x64)))))
(assert
 true)
(check-sat)
; about ["optimum-is-RUE", "residual", 2, "monotone"]
