; a group of 2 in an optimum with a ratio above 2
; expected: unsat
(set-logic ALL)
(declare-fun c_1_2 () Real)
(declare-fun paid_2 () Real)
(declare-fun paid_1 () Real)
(declare-fun c_2 () Real)
(declare-fun c_1 () Real)
(assert
 (let ((?x79 (* 2.0 c_1_2)))
 (let ((?x80 (+ paid_1 paid_2)))
 (let (($x68 (> ?x80 ?x79)))
 (let (($x57 (<= c_2 c_1_2)))
 (let (($x58 (<= c_1 c_1_2)))
 (let (($x52 (> c_1_2 0.0)))
 (let (($x99 (> c_2 0.0)))
 (let (($x38 (> c_1 0.0)))
 (let (($x74 (not (< (* c_2 (/ c_2 (+ 0.0 c_2))) paid_2))))
 (let (($x29 (not (< (* c_1 (/ c_1 (+ 0.0 c_1))) paid_1))))
 (and $x29 $x74 true $x38 $x99 $x52 $x58 $x57 $x68))))))))))))
(assert
 true)
(check-sat)
