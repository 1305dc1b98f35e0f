// A queue that releases and acquires
// hands over the data in u, however racy
// the log is. One slot stands for all.
name Queue
fn enqueue(item) {
  await cas.acqrel([l], 0, 1) == 0
  t := [top].acq
  [d].rel := item
  [top].rel := t + 1
  [l].rel := 0
}
fn try_dequeue() {
  t := [top].acq
  b := [bottom].acq
  if b >= t { return 0 }
  item := [d].acq
  if cas.acqrel([bottom], b, b + 1) == b {
    return item
  }
  return 0
}
thread {
  [u].rlx := 5
  enqueue(1)
  [log].rlx := 1
}
thread {
  i := try_dequeue()
  [log].rlx := 2
  if i { a := [u].rlx }
}
exists i == 1 && a != 5

expect ps2.1 forbidden
