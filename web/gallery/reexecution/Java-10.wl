// Java causality test 10: test 5 with control
// dependencies.
name Java-10
thread {
  r1 := [x]
  if r1 == 1 { [y] := 1 }
}
thread {
  r2 := [y]
  if r2 == 1 { [x] := r2 }
}
thread {
  r3 := [z]
  if r3 == 1 { [x] := r3 }
}
thread {
  [z] := 1
}
exists r1 == 1 && r2 == 1 && r3 == 0

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
