// Can a relaxed store overtake an
// acquire load? C11 says yes.
name LB_acq+rlx
thread {
  a := [y].acq
  [x].rlx := 1
}
thread {
  b := [x].acq
  [y].rlx := 1
}
exists a == 1 && b == 1

expect viewfront forbidden
