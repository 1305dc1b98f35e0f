// Java causality test 16: a cycle on one
// location, which coherence rules out.
name Java-16
thread {
  r1 := [x]
  [x] := 1
}
thread {
  r2 := [x]
  [x] := 2
}
exists r1 == 2 && r2 == 1

expect xc20 forbidden
expect xc20:xmc forbidden
expect rc20 forbidden
