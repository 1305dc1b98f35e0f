// After re-execution the store to y needs a
// value from a third thread.
name LBWDep
thread {
  a := [x]
  if a == 0 { [y] := 1 } else { b := [z]; if b != 0 { [y] := 1 } }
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
expect xc20:xmc allowed
expect rc20 forbidden
