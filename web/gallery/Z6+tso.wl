// Here x86 accesses forbid what sc
// accesses allow; compare Z6+sc.
name Z6+tso
thread {
  asm { [x] := 1 }
  [y].rel := 1
}
thread {
  asm { a := [y] }
  b := [z].rlx
}
thread {
  [z].sc := 1
  fence.sc
  c := [x].rlx
}
exists a == 1 && b == 0 && c == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
