// It also forbids this, which x86 does.
name MP-NT+tso-as-ra
thread {
  asm { [x].nt := 1 }
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect tso-as-ra.cat forbidden
expect rc11-ex86 allowed
expect ex86 allowed
