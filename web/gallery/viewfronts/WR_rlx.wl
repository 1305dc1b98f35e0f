// Can the first store of each thread be
// the one that lasts?
name WR_rlx
thread {
  [x].rlx := 1
  [y].rlx := 2
}
thread {
  [y].rlx := 1
  [x].rlx := 2
}
after {
  a := [x].rlx
  b := [y].rlx
}
exists a == 1 && b == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
