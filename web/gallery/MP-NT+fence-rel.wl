// A release fence does not: it compiles
// to nothing.
name MP-NT+fence-rel
thread {
  asm { [x].nt := 1 }
  fence.rel
  [y].rlx := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11-ex86 allowed
expect ex86 allowed
