// Can the first store of each thread
// last when the second is a release?
name WR_rlx+rel
thread {
  [x].rlx := 1
  [y].rel := 2
}
thread {
  [y].rlx := 1
  [x].rel := 2
}
after {
  a := [x].rlx
  b := [y].rlx
}
exists a == 1 && b == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
