// A test-and-set mutex guards a plain counter.
name Mutex
fn lock() {
  await cas.acq([held], 0, 1) == 0
}
fn unlock() { [held].rel := 0 }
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

expect xc20:xmc always
expect rc20 always
