// Only sc fences put writes to two
// locations in one order.
name 2+2W+fences
thread {
  [x].rlx := 1
  fence.sc
  [y].rlx := 2
}
thread {
  [y].rlx := 1
  fence.sc
  [x].rlx := 2
}
exists [x] == 1 && [y] == 1

expect rc11 forbidden
