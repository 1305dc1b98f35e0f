// The ring buffer with a relaxed store to
// tail: a slot is filled again while it is
// being read.
name Ring-buffer-weak
init slot[2] = 0
fn put(item) {
  h := [head].rlx
  await h - [tail].acq < 2
  [slot[h % 2]].na := item
  [head].rel := h + 1
}
fn take(item) {
  t := [tail].rlx
  await [head].acq != t
  assert [slot[t % 2]].na == item
  [tail].rlx := t + 1
}
thread { put(7); put(8); put(9) }
thread { take(7); take(8); take(9) }
forall [tail] == 3

expect xc20:xmc undefined
expect rc20 undefined
