// Two threads add 5 and 7 to s under a
// spin lock; the collection that
// supplies the numbers is left out.
name Lock-sum
thread {
  await cas.acqrel([l], 0, 1) == 0
  a := [s].rlx
  [s].rlx := a + 5
  [l].rel := 0
}
thread {
  await cas.acqrel([l], 0, 1) == 0
  b := [s].rlx
  [s].rlx := b + 7
  [l].rel := 0
}
exists [s] != 12

expect ps2.1 forbidden
