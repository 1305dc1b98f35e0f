// Release and acquire do not help: no
// load reads from a release.
name SB+rel+acq
thread {
  [x].rel := 1
  a := [y].acq
}
thread {
  [y].rel := 1
  b := [x].acq
}
exists a == 0 && b == 0

expect rc11 allowed
expect ra allowed
