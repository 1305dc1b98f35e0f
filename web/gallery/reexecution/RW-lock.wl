// A reader-writer lock. The state counts the
// readers, and is -1 for the writer.
name RW-lock
fn try_read() {
  s := [state].rlx
  return s >= 0 &&
    cas.acq([state], s, s + 1) == s
}
fn read() {
  await try_read()
  v := [x].na
  assert v == [y].na
  fadd.rel([state], -1)
  return v
}
thread {
  await cas.acq([state], 0, -1) == 0
  [x].na := 1
  [y].na := 1
  [state].rel := 0
}
thread { a := read() }
thread { b := read() }
forall [state] == 0

expect xc20:xmc always
expect rc20 always
