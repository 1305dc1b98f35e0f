// Java causality test 12: the load picks which
// of two cells is cleared.
name Java-12
init a0 = 1, a1 = 2
thread {
  r1 := [x]
  if r1 == 0 { [a0] := 0 } else { [a1] := 0 }
  r2 := [a0]
  [y] := r2
}
thread {
  r3 := [y]
  [x] := r3
}
exists r1 == 1 && r2 == 1 && r3 == 1

expect xc20 forbidden
expect xc20:xmc forbidden
expect rc20 forbidden
