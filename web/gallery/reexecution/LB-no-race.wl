// No in-order run has a load-buffering race,
// so the XMC search misses this outcome.
name LB-no-race
thread {
  a := [z]
  if a == 0 { [y] := 1 } else { b := [x]; if b != 0 { [y] := 1 } }
}
thread {
  c := [y]
  if c != 0 { [x] := 1 }
}
thread {
  [z] := 1
}
exists a == 1 && b == 1 && c == 1

expect xc20 allowed
expect xc20:xmc forbidden
expect rc20 forbidden
