// Can two sc readers disagree on which
// of two independent stores came first?
name IRIW_sc
thread { [x].sc := 1 }
thread { [y].sc := 1 }
thread {
  a := [x].sc
  b := [y].sc
}
thread {
  c := [y].sc
  d := [x].sc
}
exists a == 1 && b == 0 && c == 1 && d == 0

expect viewfront forbidden
expect viewfront:no-sc allowed
