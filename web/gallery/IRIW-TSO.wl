// An x86 load in each reader makes them
// agree.
name IRIW-TSO
thread {
  [x].rel := 1
}
thread {
  asm { a := [x] }
  b := [y].rlx
}
thread {
  asm { c := [y] }
  d := [x].rlx
}
thread {
  [y].rel := 1
}
exists a == 1 && b == 0 &&
  c == 1 && d == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
expect projection.cat allowed
