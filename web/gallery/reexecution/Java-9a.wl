// Java causality test 9a: test 9 with x
// starting at 2 and a store of 0.
name Java-9a
init x = 2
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
  [x] := 0
}
exists r1 == 1 && r2 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
