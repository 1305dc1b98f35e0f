// A value is relayed with release and
// acquire: can the last thread see the
// copy but not the original?
name WRC_rel+acq
thread { [x].rel := 1 }
thread {
  a := [x].acq
  [y].rel := a
}
thread {
  b := [y].acq
  c := [x].acq
}
exists b == 1 && c == 0

expect viewfront forbidden
