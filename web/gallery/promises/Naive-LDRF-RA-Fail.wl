// Making l release/acquire hides the
// very run in which l is raced on; the
// race must still be reported.
name Naive-LDRF-RA-Fail
thread {
  a := [y].rlx
  if a == 1 {
    b := [l].rlx
    [x].rlx := b
  } else {
    [x].rlx := 1
  }
}
thread {
  c := [x].rlx
  [l].rlx := 1
  [y].rlx := c
}
exists a == 1

expect ps2.1 allowed
