NAME ctg FREE
ROWS
 N cost
 E r1
 E r2
 E r3
 L r4
 L r5
 L r6
 L r7
 L r8
COLUMNS
 M1 'MARKER' 'INTORG'
* x1: {1} rides
 x1 cost 23.0
 x1 r1 1
 x1 r4 1
 x1 r5 1
 x1 r6 1
* x2: {2} rides
 x2 cost 19.0
 x2 r2 1
 x2 r4 1
 x2 r7 1
 x2 r8 1
* x3: {3} rides
 x3 cost 9.24
 x3 r3 1
 x3 r5 1
 x3 r7 1
* x4: {1 2} rides
 x4 cost 31.0
 x4 r1 1
 x4 r2 1
* x5: {1 3} rides
 x5 cost 31.96
 x5 r1 1
 x5 r3 1
 x5 r8 1
* x6: {2 3} rides
 x6 cost 26.08
 x6 r2 1
 x6 r3 1
 x6 r6 1
* x7: {1 2 3} rides
 x7 cost 40.44
 x7 r1 1
 x7 r2 1
 x7 r3 1
 M2 'MARKER' 'INTEND'
RHS
 rhs r1 1
 rhs r2 1
 rhs r3 1
 rhs r4 1
 rhs r5 1
 rhs r6 1
 rhs r7 1
 rhs r8 1
BOUNDS
 BV bound x1
 BV bound x2
 BV bound x3
 BV bound x4
 BV bound x5
 BV bound x6
 BV bound x7
ENDATA
