// The reader-writer lock with a relaxed unlock
// for readers: the writer races with them.
name RW-lock-weak
fn try_read() {
  s := [state].rlx
  return s >= 0 &&
    cas.acq([state], s, s + 1) == s
}
fn read() {
  await try_read()
  v := [x].na
  assert v == [y].na
  fadd.rlx([state], -1)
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

expect xc20:xmc undefined
expect rc20 undefined
