// Java causality test 9: test 8 with a further
// store of 2.
name Java-9
thread {
  r1 := [x]
  r2 := 1 + r1 * r1 - r1
  [y] := r2
}
thread {
  r3 := [y]
  [x] := r3
}
thread {
  [x] := 2
}
exists r1 == 1 && r2 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
