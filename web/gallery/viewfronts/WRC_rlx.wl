// A value is relayed with relaxed
// accesses: can the last thread see the
// copy but not the original?
name WRC_rlx
thread { [x].rlx := 1 }
thread {
  a := [x].rlx
  [y].rlx := a
}
thread {
  b := [y].rlx
  c := [x].rlx
}
exists b == 1 && c == 0

expect viewfront allowed
