// Can two relaxed readers disagree on
// which of two independent stores came
// first?
name IRIW_rlx
thread { [x].rlx := 1 }
thread { [y].rlx := 1 }
thread {
  a := [x].rlx
  b := [y].rlx
}
thread {
  c := [y].rlx
  d := [x].rlx
}
exists a == 1 && b == 0 && c == 1 && d == 0

expect viewfront allowed
