// The same with sc accesses, which are
// not stronger than x86 ones.
name Z6+sc
thread {
  [x].sc := 1
  [y].rel := 1
}
thread {
  a := [y].sc
  b := [z].rlx
}
thread {
  [z].sc := 1
  fence.sc
  c := [x].rlx
}
exists a == 1 && b == 0 && c == 0

expect rc11-ex86 allowed
expect ex86 forbidden
