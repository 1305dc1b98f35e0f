// A thread always sees its own
// non-temporal store.
name CoWR-NT
thread {
  asm { [x].nt := 1 }
  a := [x].rlx
}
exists a == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
