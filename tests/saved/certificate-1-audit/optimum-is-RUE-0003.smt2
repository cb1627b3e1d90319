; merge to {1 2} from 1 | 2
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
 (let ((?x14 (+ c_1 c_2)))
 (<= ?x14 c_1_2)))
(assert
 (let ((?x73 (* c_2 (/ c_2 (+ 0.0 c_2)))))
 (let ((?x15 (/ c_1_2 (+ (+ 0.0 c_1) c_2))))
 (let ((?x61 (* c_2 ?x15)))
 (let (($x18 (or (< (* c_1 ?x15) (* c_1 (/ c_1 (+ 0.0 c_1)))) (< ?x61 ?x73))))
 (and (<= (* c_1 ?x15) (* c_1 (/ c_1 (+ 0.0 c_1)))) (<= ?x61 ?x73) $x18))))))
(assert
 true)
(assert
 true)
(check-sat)
