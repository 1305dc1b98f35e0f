// Java causality test 17: the second load can
// give 42 on either path.
name Java-17
thread {
  r1 := [x]
  if r1 != 42 { [x] := 42 }
  r2 := [x]
  [y] := r2
}
thread {
  r3 := [y]
  [x] := r3
}
exists r1 == 42 && r2 == 42 && r3 == 42

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
