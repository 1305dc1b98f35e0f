// Updates are atomic, even relaxed ones:
// no increment is lost.
name Counter
thread {
  fadd.rlx([n], 1)
}
thread {
  fadd.rlx([n], 1)
}
forall [n] == 2

expect rc11 always
expect ex86 always
