// Two readers can see independent writes
// in opposite orders, though not on x86.
name IRIW+rel+acq
thread {
  [x].rel := 1
}
thread {
  a := [x].acq
  b := [y].acq
}
thread {
  c := [y].acq
  d := [x].acq
}
thread {
  [y].rel := 1
}
exists a == 1 && b == 0 &&
  c == 1 && d == 0

expect rc11 allowed
expect ra allowed
expect sc forbidden
expect ex86 forbidden
