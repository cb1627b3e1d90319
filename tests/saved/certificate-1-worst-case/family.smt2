; a value of t for which the family fails
; expected: unsat
(set-logic ALL)
(declare-fun t () Real)
(assert
 (>= t 100.0))
(assert
 (let ((?x261 (* 2.0 t)))
(let ((?x265 (+ 1.0 ?x261)))
(let ((?x264 (+ (- 2.0) ?x261)))
(let (($x246 (<= ?x264 ?x265)))
(let ((?x260 (+ (- 1.0) (* 1.0 t))))
(let (($x244 (<= ?x260 ?x265)))
(let (($x247 (> ?x265 0.0)))
(let (($x238 (> ?x264 0.0)))
(let (($x245 (> ?x260 0.0)))
(let (($x254 (or (< (/ ?x265 2.0) (/ ?x260 1.0)) (< (/ ?x265 2.0) (/ ?x264 1.0)))))
(let (($x241 (and (<= (/ ?x265 2.0) (/ ?x260 1.0)) (<= (/ ?x265 2.0) (/ ?x264 1.0)) $x254)))
(let (($x248 (not (and (and true (not (and true $x241))) $x245 $x238 $x247 $x244 $x246))))
(or (not (and $x245 $x238 $x247 $x244 $x246)) (and true true true $x248)))))))))))))))
(check-sat)
