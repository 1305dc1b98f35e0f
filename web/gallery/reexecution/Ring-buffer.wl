// One producer and one consumer pass three
// items through two slots.
name Ring-buffer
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
  [tail].rel := t + 1
}
thread { put(7); put(8); put(9) }
thread { take(7); take(8); take(9) }
forall [tail] == 3

expect xc20:xmc always
expect rc20 always
