// Each thread copies one location to the
// other: can a value come out of thin
// air?
name OTA_lb
thread {
  a := [y].rlx
  [x].rlx := a
}
thread {
  b := [x].rlx
  [y].rlx := b
}
exists a != 0 || b != 0

expect viewfront forbidden
