// Java causality test 11: a value crosses
// between two threads four times.
name Java-11
thread {
  r1 := [z]
  [w] := r1
  r2 := [x]
  [y] := r2
}
thread {
  r3 := [w]
  r4 := [y]
  [z] := r4
  [x] := 1
}
exists r1 == 1 && r2 == 1 && r3 == 1 && r4 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
