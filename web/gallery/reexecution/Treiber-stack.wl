// A lock-free stack. Node n is cell n of two
// arrays, and 0 is the empty stack.
name Treiber-stack
init value[3] = 0, next[3] = 0
fn push(n) {
  [value[n]].na := 10 * n
  seen := [top].rlx
  do {
    old := seen
    [next[n]].rlx := old
    seen := cas.rel([top], old, n)
  } while seen != old
}
fn pop() {
  seen := [top].acq
  while seen != 0 {
    n := seen
    seen := cas.acq([top], n, [next[n]].rlx)
    if seen == n {
      assert [value[n]].na == 10 * n
      return n
    }
  }
}
thread { push(1) }
thread { push(2) }
thread { a := pop(); b := pop() }
forall a == 0 || a != b

expect xc20:xmc always
expect rc20 always
