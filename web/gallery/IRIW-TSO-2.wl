// Banning each x86 cycle with one asm
// event is too strong: a compiler may
// swap thread 2's loads.
name IRIW-TSO-2
thread {
  [x].rlx := 1
}
thread {
  asm { a := [x] }
  b := [y].rlx
}
thread {
  c := [y].rlx
  d := [x].rlx
}
thread {
  [y].rlx := 1
}
exists a == 1 && b == 0 &&
  c == 1 && d == 0

expect one-asm-event.cat forbidden
expect rc11-ex86 allowed
