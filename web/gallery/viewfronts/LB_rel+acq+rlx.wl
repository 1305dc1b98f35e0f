// Does one release/acquire pair break
// the load-buffering cycle?
name LB_rel+acq+rlx
thread {
  a := [y].acq
  [x].rlx := 1
}
thread {
  b := [x].rlx
  [y].rel := 1
}
exists a == 1 && b == 1

expect viewfront forbidden
expect viewfront:no-gamma allowed
