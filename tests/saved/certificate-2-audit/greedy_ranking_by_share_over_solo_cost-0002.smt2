; groups of 2
; expected: unsat
(set-logic ALL)
(declare-fun c_2 () Real)
(declare-fun c_1 () Real)
(declare-fun c_1_2 () Real)
(assert
 (let ((?x178 (- (* (* c_2 (/ c_1_2 (+ (+ 0.0 c_1) c_2))) c_2) (* (* c_2 (/ c_2 (+ 0.0 c_2))) c_2))))
 (let ((?x46 (/ c_1_2 (+ (+ 0.0 c_1) c_2))))
 (let ((?x30 (* c_2 ?x46)))
 (let ((?x12 (* ?x30 c_1)))
 (let (($x56 (and (< (- ?x12 (* (* c_1 (/ c_1 (+ 0.0 c_1))) c_2)) 0.0) (< ?x178 0.0))))
 (let ((?x64 (* c_1 ?x46)))
 (let ((?x147 (* ?x64 c_2)))
 (let (($x80 (< (- (* ?x64 c_1) (* (* c_1 (/ c_1 (+ 0.0 c_1))) c_1)) 0.0)))
 (let (($x140 (and $x80 (< (- ?x147 (* (* c_2 (/ c_2 (+ 0.0 c_2))) c_1)) 0.0))))
 (let (($x26 (> c_1_2 0.0)))
 (let (($x32 (> c_2 0.0)))
 (let (($x36 (> c_1 0.0)))
 (and $x36 $x32 $x26 (<= c_1 c_1_2) (<= c_2 c_1_2) (and (distinct (- ?x12 ?x147) 0.0) true) (or $x140 $x56)))))))))))))))
(assert
 true)
(assert
 true)
(check-sat)
; about ["greedy ranking by share over solo cost", "residual", 2, "monotone"]
