// With a data dependency, a promise of 1
// cannot be certified. Read why.
name LB-data
thread {
  a := [x].rlx
  [y].rlx := a
}
thread {
  b := [y].rlx
  [x].rlx := b
}
exists a == 1 && b == 1

expect ps2.1 forbidden
