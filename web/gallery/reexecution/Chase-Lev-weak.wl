// The Chase-Lev deque with a fence that does
// not acquire: the owner and a thief both get
// one task.
name Chase-Lev-weak
init task[2] = 0, done[3] = 0
fn push(item) {
  b := [bottom].rlx
  [task[b]].rlx := item
  [bottom].rel := b + 1
}
fn take() {
  b := [bottom].rlx - 1
  [bottom].rel := b
  fadd.rel([dummy], 0) // the owner's fence
  t := [top].rlx
  if t < b { return [task[b]].rlx }
  if t == b && cas.acqrel([top], t, t + 1) == t {
    item := [task[b]].rlx
  }
  [bottom].rel := b + 1
  return item
}
fn steal() {
  t := [top].acq
  fadd.acqrel([dummy], 0)
  if t < [bottom].acq {
    item := [task[t]].rlx
    if cas.acqrel([top], t, t + 1) == t {
      assert item != 0
      return item
    }
  }
}
thread { push(1); push(2); fadd([done[take()]], 1) }
thread { fadd([done[steal()]], 1) }
thread { fadd([done[steal()]], 1) }
after { assert [done[1]] < 2 && [done[2]] < 2 }
forall [done[2]] == 1

expect xc20:xmc undefined
expect rc20 undefined
