// Java causality test 7: a value crosses
// between two threads three times.
name Java-7
thread {
  r1 := [z]
  r2 := [x]
  [y] := r2
}
thread {
  r3 := [y]
  [z] := r3
  [x] := 1
}
exists r1 == 1 && r2 == 1 && r3 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
