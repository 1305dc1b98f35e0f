// Another thread that reads a
// non-temporal store can publish it.
name S-NT+rfe
thread {
  asm { [x].nt := 2 }
}
thread {
  a := [x].rlx
  [y].rel := 1
}
thread {
  b := [y].acq
  [x].rlx := 1
  c := [x].rlx
}
exists a == 2 && b == 1 && c == 2

expect rc11-ex86 forbidden
expect ex86 forbidden
