// The mutex with a relaxed unlock: the next
// holder races with the last.
name Mutex-weak
fn lock() {
  await cas.acq([held], 0, 1) == 0
}
fn unlock() { [held].rlx := 0 }
fn count() {
  lock()
  [n].na := [n].na + 1
  unlock()
}
thread { count() }
thread { count() }
thread { count() }
after { assert [n].na == 3 }
forall [n] == 3

expect xc20:xmc undefined
expect rc20 undefined
