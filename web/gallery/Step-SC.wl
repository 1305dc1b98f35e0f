// Threads take turns on one memory. Can
// you make both loads give 0?
name Step-SC
thread {
  [x] := 1
  a := [y]
}
thread {
  [y] := 1
  b := [x]
}
exists a == 0 && b == 0

expect sc forbidden
