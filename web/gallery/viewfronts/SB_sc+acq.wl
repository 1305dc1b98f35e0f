// One load is only an acquire: is that
// enough for both loads to give 0?
name SB_sc+acq
thread {
  [x].sc := 1
  a := [y].acq
}
thread {
  [y].sc := 1
  b := [x].sc
}
exists a == 0 && b == 0

expect viewfront allowed
