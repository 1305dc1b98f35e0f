// Java causality test 6: the second thread
// stores 1 on either path.
name Java-6
thread {
  r1 := [x]
  if r1 == 1 { [y] := 1 }
}
thread {
  r2 := [y]
  if r2 == 1 { [x] := 1 } else { [x] := 1 }
}
exists r1 == 1 && r2 == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
