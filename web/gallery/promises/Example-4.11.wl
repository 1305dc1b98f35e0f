// Two stores to y race with each other,
// which only the SC machine counts as a
// race.
name Example-4.11
thread {
  a := [x].rlx
  [y].rlx := a + 2
  [z].rel := 1
}
thread {
  b := [x].rlx
  [y].rlx := b + 4
  [w].rel := 1
}
thread {
  await [z].acq + [w].acq >= 2
  [x].rlx := 1
  c := [y].rlx
}
exists c != 2 && c != 4

expect ps2.1 forbidden
