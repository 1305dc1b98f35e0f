// Judging C and x86 events apart misses
// every cycle that has both.
name MP-NT-SF+projection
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

expect projection.cat allowed
expect rc11-ex86 forbidden
expect ex86 forbidden
