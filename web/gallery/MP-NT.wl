// A release does not publish an earlier
// non-temporal store. Try an sfence
// after it.
name MP-NT
thread {
  asm { [x].nt := 1 }
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11-ex86 allowed
expect ex86 allowed
