; a group of 1 in an optimum with a ratio above 2
; expected: unsat
(set-logic ALL)
(declare-fun c_1 () Real)
(declare-fun paid_1 () Real)
(assert
 (let (($x38 (> c_1 0.0)))
 (let (($x29 (not (< (* c_1 (/ c_1 (+ 0.0 c_1))) paid_1))))
 (and $x29 true $x38 (> paid_1 (* 2.0 c_1))))))
(check-sat)
