// A store fence repairs it.
name MP-NT-SF
thread {
  asm { [x].nt := 1 }
  asm { sfence }
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
