; merge to {1 2} from 1 | 2
; expected: unsat
(set-logic ALL)
(declare-fun c_1 () Real)
(declare-fun c_2 () Real)
(declare-fun c_1_2 () Real)
(assert
 (> c_1 0.0))
(assert
 (> c_2 0.0))
(assert
 (> c_1_2 0.0))
(assert
 (let ((?x43 (+ c_1 c_2)))
 (<= ?x43 c_1_2)))
(assert
 (let ((?x35 (* c_1 (/ c_1 (+ 0.0 c_1)))))
 (let ((?x46 (/ c_1_2 (+ (+ 0.0 c_1) c_2))))
 (let ((?x64 (* c_1 ?x46)))
 (let (($x76 (and (< (* c_2 ?x46) (* c_2 (/ c_2 (+ 0.0 c_2)))) (<= ?x64 ?x35))))
 (let (($x25 (and (< ?x64 ?x35) (<= (* c_2 ?x46) (* c_2 (/ c_2 (+ 0.0 c_2)))))))
 (or $x25 $x76)))))))
(assert
 true)
(assert
 true)
(check-sat)
; about ["optimum-is-RUE", "residual", 2, "monotone"]
