// Load buffering. Thread 0 runs again, and its
// store must come back.
name LB-reexecuted
thread {
  a := [x]
  [y] := 1
}
thread {
  b := [y]
  if b == 1 { [x] := 1 }
}
exists a == 1 && b == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
expect c20 allowed
