// Write-to-read causality: a release
// also publishes what its thread has
// read.
name WRC+rel+acq
thread {
  [x].rlx := 1
}
thread {
  a := [x].rlx
  [y].rel := 1
}
thread {
  b := [y].acq
  c := [x].rlx
}
exists a == 1 && b == 1 && c == 0

expect rc11 forbidden
