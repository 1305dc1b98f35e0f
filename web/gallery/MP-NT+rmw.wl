// An x86 update of any location does.
name MP-NT+rmw
thread {
  asm { [x].nt := 1 }
  asm { r := xchg([z], 1) }
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
