// Java causality test 3: test 2 with a further
// store to x.
name Java-3
thread {
  r1 := [x]
  r2 := [x]
  if r1 == r2 { [y] := 1 }
}
thread {
  r3 := [y]
  [x] := r3
}
thread {
  [x] := 2
}
exists r1 == 1 && r2 == 1 && r3 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
