// Can both loads see stores that come
// after the other load?
name LB_rlx
thread {
  a := [y].rlx
  [x].rlx := 1
}
thread {
  b := [x].rlx
  [y].rlx := 1
}
exists a == 1 && b == 1

expect viewfront allowed
expect viewfront:no-postpone forbidden
