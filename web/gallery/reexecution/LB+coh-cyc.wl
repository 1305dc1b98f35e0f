// The cycle is founded on one order of the
// first two stores, and the outcome needs the
// other.
name LB+coh-cyc
thread {
  [x] := 2
  r1 := [x]
  if r1 != 2 { [y] := 1 }
}
thread {
  [x] := 1
  r2 := [x]
  r3 := [y]
  if r3 != 0 { [x] := 3 }
}
exists r1 == 3 && r2 == 2 && r3 == 1

expect xc20 allowed
expect xc20:xmc forbidden
expect rc20 forbidden
