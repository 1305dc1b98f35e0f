// The store to y can be promised across
// the increment only by reserving the
// increment's place.
name Arm-weak-RMW
thread {
  a := [x].rlx
  b := fadd.acqrel([z], 1)
  [y].rlx := 1
}
thread {
  c := [y].rlx
  [x].rlx := c
}
exists a == 1 && b == 0 && c == 1

expect ps2.1 allowed
