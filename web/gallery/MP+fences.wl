// A release fence and an acquire fence
// make a relaxed flag work.
name MP+fences
thread {
  [x].rlx := 1
  fence.rel
  [y].rlx := 1
}
thread {
  a := [y].rlx
  fence.acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11 forbidden
expect ex86:nt forbidden
