; a game whose price of anarchy is above 3/2
; expected: unsat
(set-logic ALL)
(declare-fun c_1_2 () Real)
(declare-fun equilibrium_cost () Real)
(declare-fun c_2 () Real)
(declare-fun c_1 () Real)
(declare-fun feasible_1_2 () Bool)
(declare-fun rival_cost () Real)
(assert
 (let (($x22 (= equilibrium_cost c_1_2)))
 (let (($x49 (or (and true (< (/ c_1 1.0) (/ c_1_2 2.0))) (and true (< (/ c_2 1.0) (/ c_1_2 2.0))))))
 (let ((?x17 (+ c_1 c_2)))
 (let (($x16 (= equilibrium_cost ?x17)))
 (let (($x53 (or (< (/ c_1_2 2.0) (/ c_1 1.0)) (< (/ c_1_2 2.0) (/ c_2 1.0)))))
 (let (($x28 (and (<= (/ c_1_2 2.0) (/ c_1 1.0)) (<= (/ c_1_2 2.0) (/ c_2 1.0)) $x53)))
 (or (and (and true (not (and feasible_1_2 $x28))) $x16) (and (and feasible_1_2 (not $x49)) $x22)))))))))
(assert
 (let (($x27 (and feasible_1_2 (= rival_cost c_1_2))))
 (or (and true (= rival_cost (+ c_1 c_2))) $x27)))
(assert
 (> c_1 0.0))
(assert
 (> c_2 0.0))
(assert
 (> c_1_2 0.0))
(assert
 (<= c_1 c_1_2))
(assert
 (<= c_2 c_1_2))
(assert
 (=> feasible_1_2 true))
(assert
 true)
(assert
 true)
(assert
 true)
(assert
 (let ((?x120 (* (/ 3.0 2.0) rival_cost)))
(> equilibrium_cost ?x120)))
(check-sat)
