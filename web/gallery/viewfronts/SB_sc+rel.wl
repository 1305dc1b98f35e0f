// One store is only a release: is that
// enough for both loads to give 0?
name SB_sc+rel
thread {
  [x].rel := 1
  a := [y].sc
}
thread {
  [y].sc := 1
  b := [x].sc
}
exists a == 0 && b == 0

expect viewfront allowed
