// Java causality test 1: the guard holds for
// every value that x can have.
name Java-1
thread {
  r1 := [x]
  if r1 >= 0 { [y] := 1 }
}
thread {
  r2 := [y]
  [x] := r2
}
exists r1 == 1 && r2 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
