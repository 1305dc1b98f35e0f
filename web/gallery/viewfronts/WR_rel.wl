// Can the first store of each thread
// last when every store is a release?
name WR_rel
thread {
  [x].rel := 1
  [y].rel := 2
}
thread {
  [y].rel := 1
  [x].rel := 2
}
after {
  a := [x].acq
  b := [y].acq
}
exists a == 1 && b == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
