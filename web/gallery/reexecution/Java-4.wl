// Java causality test 4: two copies in a ring,
// with no 1 anywhere in the program.
name Java-4
thread {
  r1 := [x]
  [y] := r1
}
thread {
  r2 := [y]
  [x] := r2
}
exists r1 == 1 && r2 == 1

expect xc20 forbidden
expect xc20:xmc forbidden
expect rc20 forbidden
