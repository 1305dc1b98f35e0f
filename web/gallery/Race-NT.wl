// Unlike a plain store, a non-temporal
// one races with no atomic access.
name Race-NT
thread {
  asm { [x].nt := 1 }
}
thread {
  a := [x].rlx
  b := [y].rlx
}
forall b == 0

expect rc11-ex86 always
