// A worker fills a new node, and then
// publishes it. Make the store relaxed,
// and the reader races with the filling.
name Publish-node
struct Node { value, next }
init head = null
fn worker(v) {
  n := alloc(Node)
  [n->value].na := 0
  [n->value].na := v
  [head].rel := n
}
thread {
  t := spawn(worker(7))
  p := [head].acq
  if p != null { a := [p->value].na }
  join(t)
}
exists p != null && a == 0

expect rc11 forbidden
expect sc forbidden
