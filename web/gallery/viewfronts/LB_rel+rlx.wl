// Can a release store overtake a relaxed
// load when nobody acquires it?
name LB_rel+rlx
thread {
  a := [y].rlx
  [x].rel := 1
}
thread {
  b := [x].rlx
  [y].rel := 1
}
exists a == 1 && b == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
