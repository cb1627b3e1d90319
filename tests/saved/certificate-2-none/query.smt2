; g1: {A} rides
; g2: {B} rides
; g3: {C} rides
; g4: {A B} rides
; g5: {A C} rides
; g6: {B C} rides
(set-logic ALL)
(declare-fun pays1 () Real)
(declare-fun g1 () Bool)
(declare-fun pays2 () Real)
(declare-fun g2 () Bool)
(declare-fun pays3 () Real)
(declare-fun g3 () Bool)
(declare-fun g4 () Bool)
(declare-fun seated4_0 () Bool)
(declare-fun seated4_1 () Bool)
(declare-fun g5 () Bool)
(declare-fun seated5_0 () Bool)
(declare-fun seated5_1 () Bool)
(declare-fun g6 () Bool)
(declare-fun seated6_0 () Bool)
(declare-fun seated6_1 () Bool)
(assert
 (=> g1 (= 6.0 pays1)))
(assert
 (=> g2 (= 6.0 pays2)))
(assert
 (=> g3 (= 6.0 pays3)))
(assert
 (not (and g1 g4)))
(assert
 (= seated4_0 (or g1 g4)))
(assert
 (=> g4 (= 4.0 pays1)))
(assert
 (not (and g2 g4)))
(assert
 (= seated4_1 (or g2 g4)))
(assert
 (=> g4 (= 5.0 pays2)))
(assert
 (not (and seated4_0 g5)))
(assert
 (= seated5_0 (or seated4_0 g5)))
(assert
 (=> g5 (= 5.0 pays1)))
(assert
 (not (and g3 g5)))
(assert
 (= seated5_1 (or g3 g5)))
(assert
 (=> g5 (= 4.0 pays3)))
(assert
 (not (and seated4_1 g6)))
(assert
 (= seated6_0 (or seated4_1 g6)))
(assert
 (=> g6 (= 4.0 pays2)))
(assert
 (not (and seated5_1 g6)))
(assert
 (= seated6_1 (or seated5_1 g6)))
(assert
 (=> g6 (= 5.0 pays3)))
(assert
 seated5_0)
(assert
 seated6_0)
(assert
 seated6_1)
(assert
 (not (< 6.0 pays1)))
(assert
 (not (< 6.0 pays2)))
(assert
 (not (< 6.0 pays3)))
(assert
 (not (and (< 4.0 pays1) (< 5.0 pays2))))
(assert
 (not (and (< 5.0 pays1) (< 4.0 pays3))))
(assert
 (not (and (< 4.0 pays2) (< 5.0 pays3))))
(check-sat)
