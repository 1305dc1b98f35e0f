// The load of x is not synchronised with
// the store, yet never comes straight
// after it.
name MP2
thread {
  [x].rlx := 1
  [y].rel := 1
}
thread {
  a := [y].rlx
  if a == 1 { [z].rlx := 1 }
}
thread {
  b := [z].rlx
  if b == 1 { c := [x].rlx }
}
exists b == 1 && c == 0

expect ps2.1 allowed
