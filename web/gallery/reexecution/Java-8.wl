// Java causality test 8: the stored expression
// is 1 for both 0 and 1.
name Java-8
thread {
  r1 := [x]
  r2 := 1 + r1 * r1 - r1
  [y] := r2
}
thread {
  r3 := [y]
  [x] := r3
}
exists r1 == 1 && r2 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
