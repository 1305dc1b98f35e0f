// With release stores and acquire loads,
// can each thread miss the store of the
// other?
name SB_rel+acq
thread {
  [x].rel := 1
  a := [y].acq
}
thread {
  [y].rel := 1
  b := [x].acq
}
exists a == 0 && b == 0

expect viewfront allowed
