// Can two acquiring readers disagree on
// which of two independent stores came
// first?
name IRIW_rel+acq
thread { [x].rel := 1 }
thread { [y].rel := 1 }
thread {
  a := [x].acq
  b := [y].acq
}
thread {
  c := [y].acq
  d := [x].acq
}
exists a == 1 && b == 0 && c == 1 && d == 0

expect viewfront allowed
