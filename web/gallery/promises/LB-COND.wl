// The store to x waits for a release
// store, which cannot be promised.
name LB-COND
thread {
  a := [x].rlx
  [y].rel := 1
}
thread {
  b := [y].rlx
  if b == 1 { [x].rlx := 1 }
}
exists a == 1

expect ps2.1 forbidden
