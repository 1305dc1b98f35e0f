// Java causality test 2: the guard compares
// two loads that could be merged.
name Java-2
thread {
  r1 := [x]
  r2 := [x]
  if r1 == r2 { [y] := 1 }
}
thread {
  r3 := [y]
  [x] := r3
}
exists r1 == 1 && r2 == 1 && r3 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
