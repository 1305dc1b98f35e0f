// With fences, each load would happen
// before the store that it reads.
name LB+fences
thread {
  a := [x].rlx
  fence.acqrel
  [y].rlx := 1
}
thread {
  b := [y].rlx
  fence.acqrel
  [x].rlx := 1
}
exists a == 1 && b == 1

expect rc11 forbidden
