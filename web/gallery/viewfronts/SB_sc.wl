// With every access sc, can each thread
// still miss the store of the other?
name SB_sc
thread {
  [x].sc := 1
  a := [y].sc
}
thread {
  [y].sc := 1
  b := [x].sc
}
exists a == 0 && b == 0

expect viewfront forbidden
expect viewfront:no-sc allowed
