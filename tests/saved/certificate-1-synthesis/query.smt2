; s0: the share of member 1 where the subgroups cost 4
; s1: the share of member 1 where the subgroups cost 4 4 6
; s2: the share of member 1 where the subgroups cost 4 4 5
(set-logic QF_LRA)
(declare-const s0 Real)
(declare-const s1 Real)
(declare-const s2 Real)
(assert (and (<= (+ (* (- 1.0) s0) s1) 0.0) (<= (+ s1 (* (- 1.0) s2)) 0.0)))
(assert (and (<= s0 4.0) (<= (* (- 1.0) s0) (- 4.0))))
(assert (and (<= (* 2.0 s1) 6.0) (<= (* (- 2.0) s1) (- 6.0))))
(assert (and (<= (* 2.0 s2) 5.0) (<= (* (- 2.0) s2) (- 5.0))))
(check-sat)
