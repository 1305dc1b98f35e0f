// Store buffering: each thread can miss
// the store of the other, even on x86.
name SB+rlx
thread {
  [x].rlx := 1
  a := [y].rlx
}
thread {
  [y].rlx := 1
  b := [x].rlx
}
exists a == 0 && b == 0

expect rc11 allowed
expect ex86 allowed
expect sc forbidden
