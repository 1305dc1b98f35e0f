// Watch the acquire move thread 1's
// viewfront past the old x.
name Step-viewfronts
thread {
  [x].rlx := 1
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect viewfront forbidden
