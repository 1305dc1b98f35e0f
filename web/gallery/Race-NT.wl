// Unlike a plain store, a non-temporal
// one races with no atomic access.
name Race-NT
thread {
  asm { [x].nt := 1 }
}
thread {
  a := [x].rlx
}
exists a == 1

expect rc11-ex86 allowed
