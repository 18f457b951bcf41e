/* A herb whose side shoots
   are shorter than its stem */
#define r 0.8
#define side r/2
n = 4
δ = 25°
ω : A(1)
p1 : A(l) : l > 0.1 → F(l)[+A(l*side)][−A(l*side)]A(l*r)
