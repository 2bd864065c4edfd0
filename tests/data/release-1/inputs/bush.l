/* view:
line style: cylinder
material: 1 #6f5440 plain
material: 2 #4c7540 leaf
*/
#define ANGLE 35
#define SHRINK 0.8

Lsystem: 1
seed: 1
derivation length: 4
Axiom: ;(1)A(0.4)
A(l) --> !(l/15)F(l)[&(ANGLE)A(l*SHRINK)L]/(120+ran(40))[&(ANGLE/2)A(l*SHRINK)] : 0.8
A(l) --> !(l/15)F(l)K(0.08)/(90)A(l*SHRINK) : 0.2

homomorphism
L --> [;(2){.+(20)g(0.08).-(40)g(0.08).-(140)g(0.08).}]
K(s) --> [;(2)@O(s)]
endlsystem
