// Can two acquiring readers see two
// stores to one location in opposite
// orders?
name CoRR_rel+acq
thread { [x].rel := 1 }
thread { [x].rel := 2 }
thread {
  a := [x].acq
  b := [x].acq
}
thread {
  c := [x].acq
  d := [x].acq
}
exists (a == 1 && b == 2 && c == 2 && d == 1) ||
  (a == 2 && b == 1 && c == 1 && d == 2)

expect viewfront forbidden
