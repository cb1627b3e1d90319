; alone to {2} from 1 2
; expected: unsat
(set-logic ALL)
(declare-fun c_2 () Real)
(declare-fun c_1_2 () Real)
(declare-fun c_1 () Real)
(assert
 (> c_2 0.0))
(assert
 (> c_1_2 0.0))
(assert
 (> c_1 0.0))
(assert
 (<= c_1_2 (+ c_2 c_1)))
(assert
 (let ((?x14 (+ c_1 c_2)))
 (<= c_1_2 ?x14)))
(assert
 (let ((?x15 (/ c_1_2 (+ (+ 0.0 c_1) c_2))))
 (let ((?x61 (* c_2 ?x15)))
 (let ((?x73 (* c_2 (/ c_2 (+ 0.0 c_2)))))
 (< ?x73 ?x61)))))
(assert
 true)
(check-sat)
