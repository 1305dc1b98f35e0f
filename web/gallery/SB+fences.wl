// An sc fence between the store and the
// load does the same.
name SB+fences
thread {
  [x].rlx := 1
  fence.sc
  a := [y].rlx
}
thread {
  [y].rlx := 1
  fence.sc
  b := [x].rlx
}
exists a == 0 && b == 0

expect rc11 forbidden
expect ra forbidden
expect ex86 forbidden
