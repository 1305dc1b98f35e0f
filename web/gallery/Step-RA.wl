// Each thread has a view, and a write
// need not be the last. Make both first
// writes stay.
name Step-RA
thread {
  [x].rel := 1
  [y].rel := 2
}
thread {
  [y].rel := 1
  [x].rel := 2
}
exists [x] == 1 && [y] == 1

expect ra allowed
